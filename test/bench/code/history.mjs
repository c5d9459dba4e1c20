import { appendFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { PROGRAMS } from '../storage/archive.mjs';

/** Replays each repository's history. The cases in which Natter and Git disagree are listed in a file. */
export async function* replayFigures(scratch, repositories) {
  const outfile = resolve(PROGRAMS, 'replay.cjs');
  buildSync({
    entryPoints: ['test/bench/code/replay.ts'],
    bundle: true,
    platform: 'node',
    outfile,
  });
  const { replay } = createRequire(import.meta.url)(outfile);
  for (const repository of repositories) {
    const list = join(PROGRAMS, `disagreements-${basename(repository)}.txt`);
    writeFileSync(list, '');
    const note = (line) => appendFileSync(list, `${line}\n`);
    yield* replay(repository, mkdtempSync(join(scratch, 'replay-')), note);
    console.log(`Where Natter and Git disagree: ${list}`);
  }
}

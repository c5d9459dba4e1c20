/** What format 2 costs a start, with a million messages that Natter 0.1.0 has stored. */
import { copyFileSync, linkSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buildRelease, hasRelease } from '../../support/storage/release.mjs';
import { compare, median, row } from '../figures.mjs';
import { node, PROGRAMS } from './archive.mjs';
import { buildTimed } from './timed-checksums.mjs';

/** Databases are replaced and never changed in place, so a link is as good as a copy. */
function freshCopy(from, to) {
  rmSync(to, { recursive: true, force: true });
  mkdirSync(to);
  for (const name of readdirSync(from, { recursive: true }).sort()) {
    const [source, target] = [join(from, name), join(to, name)];
    if (statSync(source).isDirectory()) mkdirSync(target);
    else (name.endsWith('.sqlite') ? linkSync : copyFileSync)(source, target);
  }
  return to;
}

export async function* formatFigures(scratch) {
  if (!hasRelease()) throw new Error("It needs Git's history.");
  const [release, timed, old, migrated, used] = ['release', 'timed', '1', '2', 'used'].map((name) =>
    join(scratch, name),
  );
  mkdirSync(release);
  node(join(buildRelease(release), 'generate.js'), old, 1e6, 500);
  const steps = node(join(PROGRAMS, 'migrate.cjs'), freshCopy(old, migrated));
  console.log(`Migrated in ${steps.length} steps, of ${Math.round(median(steps))} ms each`);

  const start = (dir) => () =>
    node('test/bench/storage/probe.mjs', 'coldStart', freshCopy(dir, used));
  const starts = await compare(21, start(old), start(migrated));
  yield row('The first start on 1,000,000 of format 1, to format 2', starts, 'ms');

  await buildTimed(timed);
  const share = () => node('test/bench/storage/probe.mjs', 'checksumsInColdStart', migrated, timed);
  const shares = Array.from({ length: 21 }, share);
  yield row('Checksums in a cold start on 1,000,000, to all of it', shares, 'ms', 0.05);

  for (const dir of [release, timed, old, migrated, used]) rmSync(dir, { recursive: true });
}

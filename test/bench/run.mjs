// `npm run bench [-- PART… REPOSITORY…]`: prints one table of ratios, and fails if a target is missed.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { NEEDS } from '../../scripts/lib/needs.mjs';
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { explainMissing, installSystemPackages } from '../../scripts/lib/system-packages.mjs';
import { replayFigures } from './code/history.mjs';
import { secretFigures } from './code/secrets.mjs';
import { printTable } from './figures.mjs';
import {
  archiveFigures,
  backupFigures,
  buildPrograms,
  editFigures,
  phraseFigures,
} from './storage/archive.mjs';
import { formatFigures } from './storage/format.mjs';
import { textFigures } from './text.mjs';

const OWN_NETWORK = ['unshare', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', '-'];

function underVitest(part, scratch, prefix = []) {
  const file = join(scratch, `${part}.rows`);
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '-c', 'test/bench/vitest.config.mjs'];
  const [command, ...args] = [...prefix, process.execPath, ...vitest, `${part}.measure`];
  execFileSync(command, args, {
    stdio: 'inherit',
    env: { ...process.env, NATTER_BENCH_ROWS: file },
  });
  const lines = readFileSync(file, 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line));
}

async function* besideDesktopClients(scratch) {
  if (process.getuid?.() !== 0) return skipped.push('desktop. It needs root.');
  const missing = await installSystemPackages([NEEDS.desktopClients]);
  if (missing.length > 0) return skipped.push(`desktop. ${explainMissing(missing)}`);
  yield* underVitest('desktop', scratch, OWN_NETWORK);
}

const skipped = [];
const PARTS = {
  archive: archiveFigures,
  phrases: phraseFigures,
  text: textFigures,
  secrets: secretFigures,
  format: formatFigures,
  edits: editFigures,
  backup: backupFigures,
  replay: replayFigures,
  desktop: besideDesktopClients,
  ...Object.fromEntries(
    [
      'sync',
      'checksums',
      'latency',
      'reconnect',
      'host',
      'soak',
      'panel',
      'threads',
      'comments',
      'room',
      'roster',
    ].map((part) => [part, (scratch) => underVitest(part, scratch)]),
  ),
};

const given = process.argv.slice(2);
const named = given.filter((word) => Object.hasOwn(PARTS, word));
const folders = given.filter((word) => !named.includes(word));
const unknown = folders.find((folder) => !existsSync(folder));
if (unknown)
  throw new Error(`"${unknown}" is no folder, and none of ${Object.keys(PARTS).join(', ')}.`);
const wanted = named.length > 0 ? named : Object.keys(PARTS);
const repositories = (folders.length > 0 ? folders : ['.']).map((folder) => resolve(folder));

await import('../../scripts/package.mjs');
buildPrograms();

const scratch = makeScratch('bench');
const rows = [];
for (const part of wanted) {
  try {
    for await (const row of PARTS[part](scratch.dir, repositories)) {
      console.log(`${row.figure}: ${row.ratio}`);
      rows.push(row);
    }
  } catch (error) {
    skipped.push(`${part}. ${error.message}`);
    process.exitCode = 1;
  }
}
await scratch.remove();
if (rows.length > 0) printTable(rows);
for (const reason of skipped) console.log(`Not measured: ${reason}`);
if (rows.some(({ met }) => met === 'NO')) process.exitCode = 1;

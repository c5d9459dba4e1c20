// `npm run bench [-- PART…]`: prints one table of ratios, and fails if a target is missed.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { archiveFigures, buildGenerator } from './archive.mjs';
import { printTable } from './figures.mjs';

function underVitest(part, scratch) {
  const file = join(scratch, 'rows');
  const args = [
    'node_modules/vitest/vitest.mjs',
    'run',
    '-c',
    'test/bench/vitest.config.mjs',
    `${part}.measure`,
  ];
  execFileSync(process.execPath, args, {
    stdio: 'inherit',
    env: { ...process.env, NATTER_BENCH_ROWS: file },
  });
  const lines = readFileSync(file, 'utf8').trim().split('\n');
  rmSync(file);
  return lines.map((line) => JSON.parse(line));
}

const PARTS = {
  archive: archiveFigures,
  sync: (scratch) => underVitest('sync', scratch),
  latency: (scratch) => underVitest('latency', scratch),
  panel: (scratch) => underVitest('panel', scratch),
  room: (scratch) => underVitest('room', scratch),
  roster: (scratch) => underVitest('roster', scratch),
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((part) => !Object.hasOwn(PARTS, part));
if (unknown) throw new Error(`"${unknown}" is none of ${Object.keys(PARTS).join(', ')}.`);

await import('../../scripts/package.mjs');
buildGenerator();

const scratch = makeScratch('bench');
const rows = [];
try {
  for (const part of wanted) {
    for await (const row of PARTS[part](scratch.dir)) {
      console.log(`${row.figure}: ${row.ratio}`);
      rows.push(row);
    }
  }
} finally {
  await scratch.remove();
}
printTable(rows);
if (rows.some(({ met }) => met !== 'yes')) process.exitCode = 1;

// `npm run bench`: prints one table of ratios, and fails if a target is missed.
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { archiveFigures } from './archive.mjs';
import { printTable } from './figures.mjs';

await import('../../scripts/build.mjs');

const scratch = makeScratch('bench');
const rows = [];
try {
  for await (const row of archiveFigures(scratch.dir)) {
    console.log(`${row.figure}: ${row.ratio}`);
    rows.push(row);
  }
} finally {
  await scratch.remove();
}
printTable(rows);
if (rows.some(({ met }) => met !== 'yes')) process.exitCode = 1;

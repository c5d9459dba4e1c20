import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { SLOW_UNITS } from '../support/messages/awkward-text.mjs';
import { compare, median, row } from './figures.mjs';
import { PROGRAMS } from './storage/archive.mjs';

const USUAL = 25_000;

/** Parses each awkward text at two sizes, and gives the one whose time grows most. */
export async function* textFigures() {
  const outfile = resolve(PROGRAMS, 'parser.cjs');
  buildSync({ entryPoints: ['src/model/text/parse.ts'], bundle: true, platform: 'node', outfile });
  const { parseText } = createRequire(import.meta.url)(outfile);
  const timed = (text) => () => {
    const start = performance.now();
    parseText(text);
    return performance.now() - start;
  };
  const all = [];
  for (const unit of SLOW_UNITS) {
    const [tenfold, usual] = [10 * USUAL, USUAL].map((size) =>
      timed(unit.repeat(size / unit.length)),
    );
    usual();
    all.push(await compare(5, tenfold, usual));
  }
  const growth = (pairs) => median(pairs.map(([tenfold, usual]) => tenfold / usual));
  const [worst] = all.sort((a, b) => growth(b) - growth(a));
  yield row('Parsing the most awkward text, 250,000 characters to 25,000', worst, 'ms', 20);
}

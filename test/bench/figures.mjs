import { appendFileSync } from 'node:fs';

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

const round = (value) => Number(value.toPrecision(3));

/** Measures the two in turn, so that a slow moment of the machine falls on both. */
export async function compare(runs, measure, beside) {
  const pairs = [];
  for (let run = 0; run < runs; run++) pairs.push([await measure(), await beside()]);
  return pairs;
}

/** One row of the table, from pairs of a measurement and what it is held against. It may have no target. */
export function row(figure, pairs, unit, target) {
  const ratios = pairs.map(([value, beside]) => value / beside);
  const side = (index) => `${round(median(pairs.map((pair) => pair[index])))} ${unit}`;
  return {
    figure,
    measured: side(0),
    beside: side(1),
    ratio: round(median(ratios)),
    spread: `${round(Math.min(...ratios))} to ${round(Math.max(...ratios))}`,
    target: target ?? '',
    met: target === undefined ? '' : median(ratios) <= target ? 'yes' : 'NO',
  };
}

/** Gives a row to run.mjs, from a measurement that runs under vitest for its servers and editor. */
export function handOver(figure) {
  appendFileSync(process.env.NATTER_BENCH_ROWS, `${JSON.stringify(figure)}\n`);
}

export function printTable(rows) {
  const names = Object.keys(rows[0]);
  const lines = [names, names.map(() => '---'), ...rows.map(Object.values)];
  for (const cells of lines) console.log(`| ${cells.join(' | ')} |`);
}

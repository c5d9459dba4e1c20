import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { compare, row } from '../figures.mjs';

export const PROGRAMS = '.cache/bench';
export const GENERATOR = `${PROGRAMS}/generate.cjs`;
const LAYOUTS = { 'in 500 conversations': 500, 'in one conversation': 1 };

export const node = (...args) =>
  JSON.parse(execFileSync(process.execPath, args.map(String)).toString());
const probe = (name, dir) => () => node('test/bench/storage/probe.mjs', name, dir);

function generate(scratch, count, conversations) {
  const dir = join(scratch, `${count}-${conversations}`);
  const perSecond = Math.round(count / (node(GENERATOR, dir, count, conversations) / 1000));
  const files = readdirSync(dir, { recursive: true });
  const bytes = files.reduce((sum, file) => sum + statSync(join(dir, file)).size, 0);
  console.log(`${count} in ${conversations}: ${perSecond} a second, ${Math.round(bytes / 1e6)} MB`);
  return dir;
}

function peakMemory(dir, count) {
  const { messages, megabytes } = probe('pageThrough', dir)();
  if (messages !== count) throw new Error(`Paging gave ${messages} of ${count} messages.`);
  return megabytes;
}

/** Storing changes the archive, so it is done on a copy. */
function storeOnCopy(dir) {
  cpSync(dir, `${dir}-copy`, { recursive: true });
  execFileSync('sync');
  return probe('store', `${dir}-copy`);
}

export function buildPrograms() {
  buildSync({
    entryPoints: ['generate', 'migrate', 'edits', 'phrases', 'opening'].map(
      (name) => `test/bench/storage/${name}.ts`,
    ),
    outdir: PROGRAMS,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    packages: 'external',
  });
}

export function* editFigures(scratch) {
  const pairs = node(join(PROGRAMS, 'edits.cjs'), scratch);
  yield row('Storing edits of one message, 2,000 to 200: CPU', pairs, 'ms', 12);
}

export function* backupFigures(scratch) {
  const counts = [1e6, 1e5];
  const dirs = counts.map((count) => generate(scratch, count, 500));
  for (const [name, title] of Object.entries({ backUp: 'Backing up', restore: 'Restoring' })) {
    const costs = dirs.map((dir) => probe(name, dir)());
    if (costs.some(({ added }, index) => added !== counts[index]))
      throw new Error(`${title} left messages out.`);
    const pair = (what) => [costs.map((cost) => cost[what])];
    yield row(`${title} 1,000,000 to 100,000: time`, pair('seconds'), 's', 12);
    yield row(`${title} 1,000,000 to 100,000: peak memory`, pair('megabytes'), 'MB', 1.5);
  }
  for (const name of readdirSync(scratch)) rmSync(join(scratch, name), { recursive: true });
}

export async function* phraseFigures(scratch) {
  const phrases = node(join(PROGRAMS, 'phrases.cjs'), 1e6);
  for (const [layout, conversations] of Object.entries(LAYOUTS)) {
    const dir = generate(scratch, 1e6, conversations);
    for (const { phrase, hits } of phrases) {
      process.env.NATTER_PHRASE = JSON.stringify({ phrase, hits });
      const pairs = await compare(31, probe('searchPhrase', dir), probe('openConversation', dir));
      yield row(
        `A phrase that ${hits.toLocaleString('en')} messages have, to opening a conversation, ${layout}`,
        pairs,
        'ms',
        5,
      );
    }
    rmSync(dir, { recursive: true });
  }
}

export async function* archiveFigures(scratch) {
  for (const [layout, conversations] of Object.entries(LAYOUTS)) {
    const [small, medium, large] = [1e4, 1e5, 1e6].map((n) => generate(scratch, n, conversations));
    const named = (figure) => `${figure}, ${layout}`;

    const starts = await compare(21, probe('coldStart', large), probe('coldStart', small));
    yield row(named('Cold start, 1,000,000 to 10,000'), starts, 'ms', 1.5);

    const stores = await compare(7, storeOnCopy(large), storeOnCopy(small));
    yield row(named('Storing one message, 1,000,000 to 10,000'), stores, 'ms', 1.5);

    const common = await compare(7, probe('searchCommon', large), probe('openConversation', large));
    yield row(named('50 hits of a common word, to opening a conversation'), common, 'ms', 5);

    const absent = await compare(5, probe('searchAbsent', large), probe('readFiles', large));
    yield row(named('A word that occurs nowhere, to reading the files'), absent, 'ms', 3);

    const waits = Array.from({ length: 5 }, probe('storeDuringSearch', `${large}-copy`));
    yield row(
      named('The longest wait to store during that search, to the search'),
      waits,
      'ms',
      0.25,
    );
    yield row(
      named('Peak memory while searching, to 250 MB'),
      [[probe('searchMemory', large)(), 250]],
      'MB',
      1,
    );

    const peak = peakMemory(large, 1e6);
    yield row(
      named('Peak memory, 1,000,000 to 100,000'),
      [[peak, peakMemory(medium, 1e5)]],
      'MB',
      1.5,
    );
    yield row(named('Peak memory, 1,000,000 to 250 MB'), [[peak, 250]], 'MB', 1);

    for (const name of readdirSync(scratch)) rmSync(join(scratch, name), { recursive: true });
  }
}

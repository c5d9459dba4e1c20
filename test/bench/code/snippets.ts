/** Shares lines of a repository's old commits, and looks for them 200 commits later. `git blame` is the judge. */
import { findSnippet } from '../../../src/code/finding/find-snippet';
import { placeOf } from '../../support/workspace';
import { MODES } from './checkout';

const LATER = 200;
const SNIPPETS = 1000;
const PER_COMMIT = 20;
const LENGTHS = [1, 1, 2, 3, 5, 8, 12];

/** For each line of the old file that is still there, its file and its line from 0. Git goes commit by commit. */
function survivors({ ask }, old, now, path) {
  const blame = ask(
    '-c',
    'core.quotePath=false',
    'blame',
    '--reverse',
    '--first-parent',
    '--line-porcelain',
    `${old}..${now}`,
    '--',
    path,
  );
  const entries = blame.matchAll(/^([0-9a-f]{40,64}) (\d+) \d+.*\n[^]*?^filename (.*)\n\t/gm);
  return [...entries].map(([, commit, line, file]) =>
    commit === now ? { file, line: line - 1 } : undefined,
  );
}

/** The files whose content another has too. If those are renamed, Git pairs them at random, and is no judge. */
function copiesIn({ ask }, commit) {
  const files = [...ask('ls-tree', '-rz', commit).matchAll(/ blob (\w+)\t([^\0]+)/g)];
  const counts = new Map();
  for (const [, hash] of files) counts.set(hash, (counts.get(hash) ?? 0) + 1);
  return new Set(files.flatMap(([, hash, path]) => (counts.get(hash) > 1 ? path : [])));
}

/** One to twelve lines within five of an edit, in a file that was edited, renamed or deleted. */
function pickSnippet(checkout, old, now, paths) {
  const { ask, between } = checkout;
  const path = paths[between(0, paths.length - 1)];
  const text = ask('cat-file', 'blob', `${old}:${path}`);
  if (text.includes('\0') || text.length > 200_000) return undefined;
  const lines = text.replace(/^\ufeff/, '').split(/\r?\n/);
  const truth = survivors(checkout, old, now, path);
  const shift = (at) => truth[at] && truth[at].line - at;
  const edits = truth.flatMap((one, at) => (!one || shift(at) !== (shift(at - 1) ?? 0) ? at : []));
  const length = LENGTHS[between(0, LENGTHS.length - 1)];
  const near = edits[between(0, edits.length - 1)] ?? between(0, truth.length - 1);
  const start = near + between(-5 - length, 5);
  const own = lines.slice(start, start + length);
  if (start < 0 || start + length > truth.length || !/\w/.test(own[0]) || own.at(-1).trim() === '')
    return undefined;
  const source = { path, firstLine: start + 1, lastLine: start + length, commit: old.slice(0, 10) };
  return { text: own.join('\n'), source, truth: truth.slice(start, start + length) };
}

function verdictOn([first, other], truth, root) {
  const isRight = ({ file, start, end, state }) =>
    state !== 'gone' &&
    file === placeOf(`${root}/${truth[0].file}`) &&
    start <= truth.at(-1).line &&
    end > truth[0].line;
  if (other) return 'asked';
  if (!first || first.state === 'gone') return 'lost';
  return isRight(first) ? 'found' : 'wrong';
}

export async function replaySnippets(checkout, note) {
  const { commits, between, root } = checkout;
  const counts = () => ({ found: 0, asked: 0, lost: 0, wrong: 0, takenForSame: 0 });
  const tally = {
    count: 0,
    rewritten: 0,
    ...Object.fromEntries(Object.keys(MODES).map((mode) => [mode, counts()])),
  };
  const later = Math.min(LATER, commits.length - 1);
  for (let tries = 0; tally.count < SNIPPETS && tries < SNIPPETS; tries++) {
    const at = between(0, commits.length - 1 - later);
    const [now, old] = [commits[at], commits[at + later]];
    const changed = ['diff', '--name-only', '--no-renames', '--diff-filter=MD', '-z', old, now];
    const copies = copiesIn(checkout, old);
    const paths = checkout
      .ask(...changed)
      .split('\0')
      .slice(0, -1)
      .filter((path) => !copies.has(path));
    checkout.goTo(now);
    for (let n = 0; n < PER_COMMIT && paths.length > 0 && tally.count < SNIPPETS; n++) {
      const { truth, ...snippet } = pickSnippet(checkout, old, now, paths) ?? {};
      const exists = truth?.every(Boolean);
      if (!truth || (!exists && truth.some(Boolean))) continue;
      tally[exists ? 'count' : 'rewritten']++;
      for (const mode of Object.keys(MODES)) {
        const source = { ...snippet.source, repository: root.split('/').at(-1) };
        const places = await findSnippet(checkout.workspaceIn(mode), { ...snippet, source });
        const isTaken = places.length === 1 && places[0].state === 'same';
        const verdict = exists ? verdictOn(places, truth, root) : isTaken && 'takenForSame';
        if (verdict) tally[mode][verdict]++;
        if (!verdict || verdict === 'found') continue;
        const opened = places.map(
          ({ file, start, state }) =>
            `${file.slice(placeOf(root).length + 1)}:${start + 1} ${state}`,
        );
        const judged = exists ? `${truth[0].file}:${truth[0].line + 1}` : 'gone';
        note(
          `${mode}: ${verdict} ${source.commit}:${source.path}:${source.firstLine}-${source.lastLine} on ${now.slice(0, 10)}. Git: ${judged}. Natter: ${opened.slice(0, 4).join(', ')}`,
        );
      }
    }
  }
  return { ...tally, later };
}

/** Finding shared lines by their text alone, in a file that may have changed since. */
import { diffArrays } from 'diff';
import { isDistinctive } from './line-pairs';

/** A range of lines, counted from 0, with `end` excluded. */
export interface Location {
  start: number;
  end: number;
  /** `changed`: enough of the code is left to identify it. `gone`: the range is only where it used to be. */
  state: 'same' | 'changed' | 'gone';
}

/** Every index at which `wanted` occurs in `lines`, in linear time (Knuth, Morris and Pratt). */
export function occurrences(wanted: string[], lines: string[]): number[] {
  const fallback = [0];
  const step = (matched: number, line: string | undefined): number => {
    while (matched > 0 && wanted[matched] !== line) matched = fallback[matched - 1] ?? 0;
    return wanted[matched] === line ? matched + 1 : 0;
  };
  for (let at = 1; at < wanted.length; at++) fallback.push(step(fallback[at - 1] ?? 0, wanted[at]));
  const found: number[] = [];
  for (let at = 0, matched = 0; at < lines.length; at++) {
    if ((matched = step(matched, lines[at])) === wanted.length) found.push(at + 1 - matched);
  }
  return found;
}

function nearest(indexes: number[], to: number): number | undefined {
  return indexes.reduce<number | undefined>(
    (best, one) => (best === undefined || Math.abs(one - to) < Math.abs(best - to) ? one : best),
    undefined,
  );
}

export const withoutSpaces = (line: string): string => line.replace(/\s+/g, '');

/** Code with fewer letters and digits than this, such as `return null;`, may well be another function's. */
const TELLING = 30;

export function isTelling(lines: string[]): boolean {
  return lines.join('').replace(/[^\p{L}\p{N}]/gu, '').length >= TELLING;
}

/** The place at which the same code starts, apart from white space. */
export function placeAt(start: number, wanted: string[], lines: string[]): Location {
  const isSame = wanted.every((line, index) => line === lines[start + index]);
  return { start, end: start + wanted.length, state: isSame ? 'same' : 'changed' };
}

/** Lines added or removed inside the code shift its parts by about this much. */
const SLACK = 10;
const COMMON = 50;

/** The start that most matching lines vote for. A rare line's vote counts for more. */
function likeliestStart(wanted: string[], lines: string[], was: number): number | undefined {
  const places = new Map(wanted.filter(isDistinctive).map((line) => [line, [] as number[]]));
  lines.forEach((line, at) => places.get(line)?.push(at));
  const votes = new Map<number, number>();
  wanted.forEach((line, index) => {
    const found = places.get(line) ?? [];
    for (const at of found.length > COMMON ? [] : found)
      votes.set(at - index, (votes.get(at - index) ?? 0) + 1 / found.length);
  });
  const score = (start: number): number => {
    let sum = votes.get(start) ?? 0;
    for (let by = -SLACK; by <= SLACK; by++) sum += votes.get(start + by) ?? 0;
    return sum - Math.abs(start - was) * 1e-9;
  };
  const scores = [...votes.keys()].map((start) => [start, score(start)] as const);
  return scores.sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** For code of which a third of the lines are left. Both are given without spaces. */
export function bySharedLines(
  wanted: string[],
  lines: string[],
  was: number,
): Location | undefined {
  const guess = likeliestStart(wanted, lines, was);
  if (guess === undefined) return undefined;
  const from = Math.max(0, guess - 2 * SLACK);
  const around = lines.slice(from, guess + wanted.length + 2 * SLACK);
  const shared: [ours: number, theirs: number][] = [];
  let [ours, theirs] = [0, from];
  for (const { added, removed, count } of diffArrays(wanted, around, { maxEditLength: 1000 }) ??
    []) {
    for (let n = 0; n < count && !added && !removed; n++)
      if (isDistinctive(wanted[ours + n] ?? '')) shared.push([ours + n, theirs + n]);
    if (!added) ours += count;
    if (!removed) theirs += count;
  }
  const [first, last] = [shared[0], shared.at(-1)];
  if (!first || !last || 3 * shared.length < wanted.filter(isDistinctive).length) return undefined;
  const end = Math.min(last[1] + wanted.length - last[0], lines.length);
  return { start: Math.max(first[1] - first[0], 0), end, state: 'changed' };
}

/** For code whose every line has changed, such as a single one: the line most like its first. */
export function bySharedWords(
  wanted: string[],
  lines: string[],
  was: number,
): Location | undefined {
  const wordsOf = (line: string): Set<string> =>
    new Set(line.slice(0, 300).match(/[\p{L}\p{N}_]+/gu));
  const index = wanted.findIndex(isDistinctive);
  const words = wordsOf(wanted[index] ?? '');
  const similarity = lines.map((line) => {
    const others = wordsOf(line);
    return (2 * [...others].filter((word) => words.has(word)).length) / (words.size + others.size);
  });
  const best = similarity.reduce((most, one) => (one > most ? one : most), 0.6);
  const at = nearest(
    similarity.flatMap((one, line) => (one === best && words.size > 2 ? line : [])),
    was + index,
  );
  if (at === undefined) return undefined;
  const start = Math.max(at - index, 0);
  return { start, end: Math.min(start + wanted.length, lines.length), state: 'changed' };
}

/** No more places than this are compared or offered. */
export const MOST_TWINS = 50;

export const linesOf = (text: string): string[] => text.split(/\r\n?|\n/);

/**
 * Every place that fits, the likeliest first, and at least one. `was` is the line, from 0, at which the code
 * started when it was shared.
 */
export function locate(code: string, text: string, was: number): [Location, ...Location[]] {
  const [wanted, lines] = [linesOf(code), linesOf(text)];
  const [wantedKeys, keys] = [wanted.map(withoutSpaces), lines.map(withoutSpaces)];
  const distance = ({ start }: Location): number => Math.abs(start - was);
  const copies = occurrences(wantedKeys, keys)
    .map((start) => placeAt(start, wanted, lines))
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MOST_TWINS);
  const [copy, ...twins] = copies;
  if (copy && (twins.length > 0 || copy.start === was)) return [copy, ...twins];

  // The code may have been edited where it is, and what is the same be a twin.
  for (const rest of copy ? [lines, keys] : []) rest.fill('', copy?.start, copy?.end);
  const edited =
    bySharedLines(wantedKeys, keys, was) ??
    (wanted.length <= 3 ? bySharedWords(wanted, lines, was) : undefined);
  const start = Math.min(was, lines.length - 1);
  const end = Math.min(start + wanted.length, lines.length);
  const gone: Location = { start, end, state: 'gone' };
  if (!copy) return [edited ?? gone];
  if (edited && distance(edited) < distance(copy)) return [copy, edited];
  return isTelling(wanted) ? [copy] : [copy, gone];
}

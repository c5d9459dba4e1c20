/** Which lines of one text are which of another. */
import { diffArrays } from 'diff';

/** A run of lines in each of the two texts, with the ends excluded. */
export interface Gap {
  start: number;
  end: number;
  newStart: number;
  newEnd: number;
}

/** Where more than this differs and no line is unique, nothing is paired. */
const MOST_EDITS = 1000;
const MOST_DEPTH = 20;

/** A lone bracket is everywhere, and says nothing of where the code is. */
export const isDistinctive = (line: string): boolean => /[\p{L}\p{N}]/u.test(line);

/** The index of each line that occurs once in the run. */
function uniqueIn(lines: string[], start: number, end: number): Map<string, number> {
  const places = new Map<string, number>();
  const repeated = new Set<string>();
  for (let at = start; at < end; at++) {
    const line = lines[at] as string;
    if (places.has(line)) repeated.add(line);
    places.set(line, at);
  }
  for (const line of repeated) places.delete(line);
  return places;
}

/** The most pairs that are in order on both sides. They must be in order on the first. */
function longestInOrder(pairs: [number, number][]): [number, number][] {
  type Link = { pair: [number, number]; previous?: Link };
  const tops: Link[] = [];
  for (const pair of pairs) {
    let [low, high] = [0, tops.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((tops[middle] as Link).pair[1] < pair[1]) low = middle + 1;
      else high = middle;
    }
    tops[low] = { pair, previous: tops[low - 1] };
  }
  const chain: [number, number][] = [];
  for (let link = tops.at(-1); link; link = link.previous) chain.push(link.pair);
  return chain.reverse();
}

/**
 * For each line of `before`, its index in `after`, or -1. Lines that are unique on both sides are paired first
 * (a patience diff), so that one function's `}` or `return` is not taken for another's.
 */
export function pairLines(before: string[], after: string[]): number[] {
  const pairs = before.map(() => -1);

  function byFewestEdits({ start, end, newStart, newEnd }: Gap): void {
    const isLeft = (): boolean => start < end && newStart < newEnd;
    while (isLeft() && before[start] === after[newStart]) pairs[start++] = newStart++;
    while (isLeft() && before[end - 1] === after[newEnd - 1]) pairs[--end] = --newEnd;
    const sides = [before.slice(start, end), after.slice(newStart, newEnd)] as const;
    for (const { added, removed, count } of diffArrays(...sides, { maxEditLength: MOST_EDITS }) ??
      []) {
      for (let n = 0; n < count && !added && !removed; n++) pairs[start + n] = newStart + n;
      if (!added) start += count;
      if (!removed) newStart += count;
    }
  }

  function pair({ start, end, newStart, newEnd }: Gap, depth: number): void {
    if (start === end || newStart === newEnd) return;
    const theirs = uniqueIn(after, newStart, newEnd);
    const anchors = [...uniqueIn(before, start, end)].flatMap(([line, at]): [number, number][] => {
      const newAt = theirs.get(line);
      return newAt !== undefined && isDistinctive(line) ? [[at, newAt]] : [];
    });
    if (anchors.length === 0 || depth === MOST_DEPTH)
      return byFewestEdits({ start, end, newStart, newEnd });
    for (const [at, newAt] of longestInOrder(anchors)) {
      pair({ start, end: at, newStart, newEnd: newAt }, depth + 1);
      pairs[at] = newAt;
      [start, newStart] = [at + 1, newAt + 1];
    }
    pair({ start, end, newStart, newEnd }, depth + 1);
  }

  pair({ start: 0, end: before.length, newStart: 0, newEnd: after.length }, 0);
  return pairs;
}

/** The runs that are not paired, in order. `length` is that of the new text. */
export function gapsIn(pairs: number[], length: number): Gap[] {
  const gaps: Gap[] = [];
  let [start, newStart] = [0, 0];
  for (const [end, newEnd] of [...pairs, length].entries()) {
    if (newEnd < 0) continue;
    if (end > start || newEnd > newStart) gaps.push({ start, end, newStart, newEnd });
    [start, newStart] = [end + 1, newEnd + 1];
  }
  return gaps;
}

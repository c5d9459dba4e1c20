/** Puts hunks into a text, at the one place where each surely belongs. */
import { isDistinctive } from '../finding/line-pairs';
import { bySharedLines, occurrences, withoutSpaces } from '../finding/locate';
import { shown, sideOf, type Hunk } from './read-hunk';

export type Obstacle = 'applied' | 'unfit' | 'ambiguous' | 'unsure';

export interface Refusal {
  obstacle: Obstacle;
  /** From 1. */
  number: number;
  heading: string;
}

export interface HunkOptions {
  /** The hunks were made from a part of the file, so one without context below need not be at its end. */
  isExcerpt?: boolean;
  /** The text is the sender's own but for their unsaved changes, so any hunk that fits once belongs there. */
  isSenders?: boolean;
  /** How many lines further down the first hunk is than it says. */
  shift?: number;
}

/** A hunk without context on both sides may have moved only if it has this many lines with words in them. */
const ENOUGH_LINES = 3;

const keysOf = (hunk: Hunk, without: '+' | '-'): string[] =>
  sideOf(hunk, without).map((line) => shown(line).trimEnd());
const indentOf = (line: string): number => line.search(/\S/);

/** Whether the hunk ends by starting something new, such as a function, in the middle of a deeper block. */
function cutsBlock({ lines: own }: Hunk, lines: string[], end: number): boolean {
  const last = own.findLastIndex((line) => !line.startsWith('+'));
  const added = own
    .slice(last + 1)
    .map((line) => line.slice(1))
    .filter(isDistinctive);
  const next = lines.slice(end).find((line) => line !== '');
  const isReplacing = own[last]?.startsWith('-') && added.length === 1;
  return (
    !isReplacing && next !== undefined && added.some((line) => indentOf(line) < indentOf(next))
  );
}

/** Whether the hunk's own lines may be nearer, but edited, so that the ones at `at` are a twin's. */
function hasEditedTwin(old: string[], lines: string[], at: number, expected: number): boolean {
  const keys = lines.map(withoutSpaces).fill('', at, at + old.length);
  const edited = bySharedLines(old.map(withoutSpaces), keys, expected);
  return edited !== undefined && Math.abs(edited.start - expected) < Math.abs(at - expected);
}

/** The line at which the hunk starts, not before `first`, or else why it cannot be applied. */
function placeFor(
  hunk: Hunk,
  lines: string[],
  { first, expected }: { first: number; expected: number },
  { isExcerpt, isSenders }: HunkOptions,
): number | Obstacle {
  const [old, fresh] = [keysOf(hunk, '+'), keysOf(hunk, '-')];
  const [hasAbove, hasBelow] = [hunk.lines[0]?.startsWith(' '), hunk.lines.at(-1)?.startsWith(' ')];
  // As for Git, context that stops short means that the file starts or ends there.
  const isOfWholeFile = !isExcerpt && hunk.lines.some((line) => line.startsWith(' '));
  const isAtStart = isOfWholeFile && !hasAbove && hunk.start === 0;
  const isAtEnd = isOfWholeFile && !hasBelow;
  const placesOf = (wanted: string[]): number[] =>
    (wanted.length > 0 ? occurrences(wanted, lines) : [expected]).filter(
      (at) =>
        at >= first &&
        at <= lines.length &&
        (!isAtStart || at === 0) &&
        (!isAtEnd || at + wanted.length === lines.length),
    );
  const places = placesOf(old);
  const already = fresh.length > 0 ? placesOf(fresh) : [];
  const at = places.includes(expected) ? expected : places[0];
  if (at === undefined) return already.length > 0 ? 'applied' : 'unfit';
  if (at !== expected && already.includes(expected)) return 'applied';
  if (at !== expected && places.length > 1) return 'ambiguous';
  if (isSenders) return at;

  // Lines added at either end of a hunk leave the old ones together, so that it would fit twice.
  const extra = fresh.length - old.length;
  const isThere = extra > 0 && already.some((one) => one <= at && at <= one + extra);
  if (isThere && !(hasAbove && hasBelow)) return 'applied';
  if (cutsBlock(hunk, lines, at + old.length)) return 'unfit';
  if (at === expected || isAtStart || isAtEnd) return at;
  if (!(hasAbove && hasBelow) && old.filter(isDistinctive).length < ENOUGH_LINES) return 'unsure';
  return hasEditedTwin(old, lines, at, expected) ? 'ambiguous' : at;
}

/** A chat may trim the ends of lines. A hunk that has space at the end of one was not trimmed, so there it counts. */
function differsInSpace(hunk: Hunk, lines: string[], at: number): boolean {
  const isUntrimmed = hunk.lines.some((line) => /[ \t]\r?$/.test(line.slice(1)));
  const old = hunk.lines.filter((line) => !line.startsWith('+'));
  return (
    isUntrimmed &&
    old.some(
      (line, index) =>
        line.startsWith('-') && shown(line.slice(1)) !== shown(lines[at + index] ?? ''),
    )
  );
}

/** A hunk may have moved, but every line of it must be there. */
export function applyHunks(
  text: string,
  hunks: Hunk[],
  options: HunkOptions = {},
): string | Refusal {
  const lines = text === '' ? [] : text.replace(/\n$/, '').split('\n');
  const keys = lines.map((line) => shown(line).trimEnd());
  const pieces: string[][] = [];
  let endsWithBreak = text === '' || text.endsWith('\n');
  let [done, moved] = [0, options.shift ?? 0];
  for (const [index, hunk] of hunks.entries()) {
    const at = placeFor(hunk, keys, { first: done, expected: hunk.start + moved }, options);
    const where = { number: index + 1, heading: hunk.heading };
    if (typeof at === 'string') return { obstacle: at, ...where };
    if (differsInSpace(hunk, lines, at)) return { obstacle: 'unfit', ...where };
    pieces.push(lines.slice(done, at));
    [done, moved] = [at, at - hunk.start];
    pieces.push(
      hunk.lines.flatMap((line) => {
        if (line.startsWith('+')) return line.slice(1);
        const kept = lines[done++] ?? '';
        return line.startsWith('-') ? [] : kept;
      }),
    );
    if (done === lines.length) endsWithBreak = hunk.endsWithBreak ?? endsWithBreak;
  }
  const result = [...pieces, lines.slice(done)].flat();
  return result.join('\n') + (endsWithBreak && result.length > 0 ? '\n' : '');
}

/** A three-way merge by Git's rules, for a computer without its program. */
import { gapsIn, pairLines, type Gap } from '../finding/line-pairs';

export interface Sides {
  base: string;
  ours: string;
  theirs: string;
  /** Where they conflict, both are kept, without markers. */
  isUnion?: boolean;
}

export interface Merged {
  /** With Git's markers around each conflict. */
  text: string;
  conflicts: number;
}

/** The labels of a conflict's two halves. */
export const SIDES = { ours: 'yours', theirs: 'patch' };

const BOTH = ['ours', 'theirs'] as const;
type Side = (typeof BOTH)[number];

interface Change extends Gap {
  side: Side;
}

const linesOf = (text: string): string[] => (text === '' ? [] : text.split(/(?<=\n)/));

/**
 * What differs. An insertion or a deletion among repeated lines could as well be a few lines further
 * down, which is where Git puts it.
 */
function gapsBetween(before: string[], after: string[]): Gap[] {
  const gaps = gapsIn(pairLines(before, after), after.length);
  return gaps.map((gap, index) => {
    const { start, end, newStart, newEnd } = gap;
    const room = (gaps[index + 1]?.start ?? before.length) - end;
    const [lines, from, to] = start === end ? [after, newStart, newEnd] : [before, start, end];
    let by = 0;
    if (start === end || newStart === newEnd)
      while (by < room && lines[from + by] === lines[to + by]) by++;
    return { start: start + by, end: end + by, newStart: newStart + by, newEnd: newEnd + by };
  });
}

/** Changes that overlap or touch are settled together. */
function inGroups(changes: Change[]): { start: number; end: number; changes: Change[] }[] {
  const groups: ReturnType<typeof inGroups> = [];
  for (const change of changes.sort((a, b) => a.start - b.start)) {
    const last = groups.at(-1);
    if (!last || change.start > last.end) groups.push({ ...change, changes: [change] });
    else Object.assign(last, { end: Math.max(last.end, change.end) }).changes.push(change);
  }
  return groups;
}

/** Lines that both sides have, a change of one side, or a conflict. */
type Piece = string[] | { clean: string[] } | { ours: string[]; theirs: string[] };

/** As for Git, conflicts that are no more lines apart than this are one. */
const NEAR = 3;

const half = (lines: string[]): string => lines.join('').replace(/(?<=[^\n])$/, '\n');

/** Lines that both halves have are no conflict. */
function narrowed(ours: string[], theirs: string[]): Piece[] {
  let done = 0;
  const pieces = gapsBetween(ours, theirs).flatMap(({ start, end, newStart, newEnd }): Piece[] => [
    ours.slice(done, start),
    { ours: ours.slice(start, (done = end)), theirs: theirs.slice(newStart, newEnd) },
  ]);
  return [...pieces, ours.slice(done)];
}

function piecesOf({ base, ours, theirs, isUnion }: Sides): Piece[] {
  const old = linesOf(base);
  const lines = { ours: linesOf(ours), theirs: linesOf(theirs) };
  const changes = BOTH.flatMap((side) =>
    gapsBetween(old, lines[side]).map((gap) => ({ ...gap, side })),
  );
  let done = 0;
  const pieces = inGroups(changes).flatMap((group): Piece[] => {
    const [mine, others] = BOTH.map((side) => {
      const own = group.changes.filter((change) => change.side === side);
      const [first, last] = [own[0], own.at(-1)];
      if (!first || !last) return undefined;
      return lines[side].slice(
        first.newStart - (first.start - group.start),
        last.newEnd + (group.end - last.end),
      );
    });
    const kept = old.slice(done, group.start);
    done = group.end;
    if (!mine || !others) return [kept, { clean: mine ?? others ?? [] }];
    // Where old lines are involved, a union depends on how the diff broke its ties, so the user decides.
    const isOnlyAdded = group.start === group.end && !mine.some((line) => others.includes(line));
    return isUnion && isOnlyAdded
      ? [kept, { clean: [half(mine), ...others] }]
      : [kept, ...narrowed(mine, others)];
  });
  return [...pieces, old.slice(done)];
}

export function mergeTexts(sides: Sides): Merged {
  const joined: Piece[] = [];
  let between: string[] = [];
  for (const piece of piecesOf(sides)) {
    if (Array.isArray(piece)) {
      between = between.concat(piece);
      continue;
    }
    const last = joined.at(-1);
    if ('ours' in piece && last && 'ours' in last && between.length <= NEAR)
      for (const side of BOTH) last[side] = last[side].concat(between, piece[side]);
    else joined.push(between, piece);
    between = [];
  }

  const texts = [...joined, between].map((piece) => {
    if (!('ours' in piece)) return (Array.isArray(piece) ? piece : piece.clean).join('');
    return `<<<<<<< ${SIDES.ours}\n${half(piece.ours)}=======\n${half(piece.theirs)}>>>>>>> ${SIDES.theirs}\n`;
  });
  const conflicts = joined.filter((piece) => 'ours' in piece).length;
  return { text: texts.join(''), conflicts };
}

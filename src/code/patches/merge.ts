/** A three-way merge by Git's rules, for where its program is out of reach. */
import { gapsIn, pairLines, type Gap } from '../finding/line-pairs';
import type { Merged, Sides } from '../workspace';

/** The labels of a conflict's two halves. */
export const SIDES = { ours: 'yours', theirs: 'patch' };

type Side = keyof typeof SIDES;

interface Change extends Gap {
  side: Side;
}

const linesOf = (text: string): string[] => (text === '' ? [] : text.split(/(?<=\n)/));

/**
 * An insertion or a deletion among repeated lines could as well be a few lines further down, which is
 * where Git puts it.
 */
function slideDown(gaps: Gap[], before: string[], after: string[]): Gap[] {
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

/** Lines that both halves start or end with stay outside the markers. */
function conflict(ours: string[], theirs: string[], isUnion: boolean): string[] {
  const most = Math.min(ours.length, theirs.length);
  let [above, below] = [0, 0];
  while (above < most && ours[above] === theirs[above]) above++;
  while (above + below < most && ours.at(-1 - below) === theirs.at(-1 - below)) below++;
  const half = (lines: string[]): string[] =>
    lines.slice(above, lines.length - below).map((line) => line.replace(/\n?$/, '\n'));
  const marker = (line: string): string[] => (isUnion ? [] : [`${line}\n`]);
  return [
    ...ours.slice(0, above),
    ...marker(`<<<<<<< ${SIDES.ours}`),
    ...half(ours),
    ...marker('======='),
    ...half(theirs),
    ...marker(`>>>>>>> ${SIDES.theirs}`),
    ...ours.slice(ours.length - below),
  ];
}

export function mergeTexts({ base, ours, theirs, isUnion = false }: Sides): Merged {
  const old = linesOf(base);
  const lines = { ours: linesOf(ours), theirs: linesOf(theirs) };
  const changes = (['ours', 'theirs'] as const).flatMap((side) => {
    const gaps = gapsIn(pairLines(old, lines[side]), lines[side].length);
    return slideDown(gaps, old, lines[side]).map((gap) => ({ ...gap, side }));
  });

  const pieces: string[][] = [];
  let [done, conflicts] = [0, 0];
  for (const group of inGroups(changes)) {
    const [mine, others] = (['ours', 'theirs'] as const).map((side) => {
      const own = group.changes.filter((change) => change.side === side);
      const [first, last] = [own[0], own.at(-1)];
      if (!first || !last) return undefined;
      const from = first.newStart - (first.start - group.start);
      return lines[side].slice(from, last.newEnd + (group.end - last.end));
    });
    const isConflict = mine && others && mine.join('') !== others.join('');
    if (isConflict && !isUnion) conflicts++;
    pieces.push(
      old.slice(done, group.start),
      isConflict ? conflict(mine, others, isUnion) : (mine ?? others ?? []),
    );
    done = group.end;
  }
  return { text: [...pieces, old.slice(done)].flat().join(''), conflicts };
}

/** Text that looks like a position in a file, as compilers and stack traces write it. */
import { LIMITS } from '../limits';
import type { Range } from '../text/nodes';

export interface Location extends Range {
  path: string;
  /** `line` and `column` count from 1. */
  line: number;
  column: number;
}

/** `:12:5`, TypeScript's `(12,5)`, MSVC's `(12):`, Python's `", line 12`, .NET's `:line 12` and PHP's ` on line 12`. */
const NUMBERS =
  /:(\d{1,7})(?::(\d{1,5})|-\d{1,7})?(?!\d)|\((\d{1,7})(?:, ?(\d{1,5})\)|\)(?= ?:))|(?:", |:| on )line (\d{1,7})/g;
/** Where a path may start. Chinese and Japanese have no space before a path. */
const STARTS = /(?<=^|[\s([@]|\w\w:(?!\/\/))\S|(?<=[\u3040-\u9fff])[\w./]/g;
const LONGEST_PATH = 300;
const MOST_CANDIDATES = 6;
const FILE_NAME = /(?:\.[a-z]\w{0,15}|[\\/][\w.-]*[a-z][\w.-]*|[A-Z][a-z]+file)$/i;

/** A path may contain spaces, so each location has several candidates, the longest first. */
export function findLocations(text: string): Location[][] {
  const all: Location[][] = [];
  let done = 0;
  for (const { 0: numbers, index, ...groups } of text.matchAll(NUMBERS)) {
    const before = text.slice(Math.max(done, index - LONGEST_PATH), index);
    done = index + numbers.length;
    const run = before.split(/[\n\t"'`<>|*=,;“”‘’：，（「]/).at(-1) ?? '';
    if (!FILE_NAME.test(run.slice(-60)) || /https?:\/\/\S*$/.test(run)) continue;
    const line = Number(groups[1] ?? groups[3] ?? groups[5]);
    const column = Number(groups[2] ?? groups[4] ?? 1);
    const starts = [...run.matchAll(STARTS)].map((start) => start.index);
    const candidates = starts.slice(-MOST_CANDIDATES).map((at) => ({
      path: run.slice(at),
      start: index - run.length + at,
      end: done,
      line,
      column,
    }));
    if (all.push(candidates) === LIMITS.locations) break;
  }
  return all;
}

/** How a message refers to a whole file: its path as inline code, which any client can show. */
export function fileReference(path: string): string {
  return `\`${looksLikePath(path) ? '' : './'}${path}\``;
}

/** Whether inline code may be such a reference. */
export function looksLikePath(code: string): boolean {
  return (
    code.length <= LONGEST_PATH && !/[\n`:]|^\s|[\s/]$/.test(code) && /\/|^\S*\.\w+$/.test(code)
  );
}

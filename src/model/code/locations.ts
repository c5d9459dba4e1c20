/** Text that looks like a position in a file, as compilers and stack traces write it. */
import { LIMITS } from '../limits';
import type { Range } from '../text/nodes';
import { readFrame } from './jvm-frames';

export interface Location extends Range {
  /** For a frame of the JVM, all of it up to the line's number, such as `shop.Cart.add(Cart.java`. */
  path: string;
  /** `line` and `column` count from 1. */
  line: number;
  column: number;
}

/** What may follow a path. The first number is the line, and the second that is captured is the column. */
const NUMBERS = new RegExp(
  [
    /:(\d{1,7})(?:(?::| char:)(\d{1,5})|-\d{1,7})?(?!\d)/,
    // TypeScript's `(12,5)`, C#'s `(12,5,12,9)`, Kotlin's `: (12, 5)`, and MSVC's `(12):`.
    /(?:: ?)?\((\d{1,7})(?:, ?(\d{1,5})(?:-\d{1,5}|,\d{1,7},\d{1,5})?\)|\)(?= ?:))/,
    // Maven's `:[12,5]`, and a forge's `#L12C5-L14`.
    /:\[(\d{1,7})(?:,(\d{1,5}))?\]/,
    /#L(\d{1,7})(?:C(\d{1,5}))?(?:-L?\d{1,7}(?:C\d{1,5})?)?(?!\w)/,
    // Python's `", line 12`, .NET's `:line 12`, PHP's ` on line 12`, Perl's ` line 12` and Bash's `: line 12`.
    /["']?(?:[,:] ?| (?:on |at )?)line[ =](\d{1,7})(?:,? ?col(?:umn)?[ =](\d{1,5}))?(?!\d)/,
    // Erlang's `"},{line,12}`. Dart and Sass leave a space, which elsewhere may lead to a time of day.
    /"\},\{line,(\d{1,7})/,
    /(?<=\.(?:dart|s[ac]ss)) {1,60}(\d{1,7}):(\d{1,5})(?!\d)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
/** A row under a line that names its file, as ESLint, Stylelint and react-scripts write it. */
const ROW = /^([> \t]*)((?:Line )?(\d{1,7}):(\d{1,5}))(?:[ \t]+(?:error|warning|✖|⚠|×)|: {2})/;
/** A runtime's own modules, as in `node:fs/promises`, and in Elixir's `(elixir 1.16.0) lib/enum.ex`. */
const BUILT_IN =
  /(?:\b(?:node|bun|dart|ext|jar|jrt|internal):|\((?:elixir|stdlib|kernel|ex_unit|mix|iex) [\d.]+\) )\S+$/;
/** Where a path may start. Chinese and Japanese have no space before a path. */
const STARTS = /(?<=^|[\s([@]|\w\w:(?!\/\/))\S|(?<=[\u3040-\u9fff])[\w./]/g;
const LONGEST_PATH = 300;
const MOST_CANDIDATES = 6;
const FILE_NAME = /(?:\.[a-z]\w{0,15}|[\\/][\w.-]*[a-z][\w.-]*|[A-Z][a-z]+file)$/i;

/** The paths that the text may end in, the longest first. */
function pathsEnding(text: string): string[] {
  const run = text.split(/[\n\t"'`<>|*=,;“”‘’：，（「]/).at(-1) ?? '';
  if (!FILE_NAME.test(run.slice(-60)) || /https?:\/\/\S*$/.test(run) || BUILT_IN.test(run))
    return [];
  return [...run.matchAll(STARTS)].slice(-MOST_CANDIDATES).map(({ index }) => run.slice(index));
}

function* afterPaths(text: string): Generator<Location[]> {
  let end = 0;
  for (const match of text.matchAll(NUMBERS)) {
    const { 0: numbers, index } = match;
    const before = text.slice(Math.max(end, index - LONGEST_PATH), index);
    end = index + numbers.length;
    const [line = 1, column = 1] = match.slice(1).filter(Boolean).map(Number);
    const at = (path: string, shown = path): Location => ({
      path,
      start: index - shown.length,
      end,
      line,
      column,
    });
    const frame = readFrame(before);
    if (!frame) yield pathsEnding(before).map((path) => at(path));
    else {
      const whole = at(before.slice(frame.start), frame.fileName);
      // People leave out the package when they write a frame themselves.
      yield frame.scope.length > 0 ? [whole] : [whole, at(frame.fileName)];
    }
  }
}

function* underPaths(text: string): Generator<Location[]> {
  let heading = '';
  let paths: string[] | undefined;
  for (const { 0: written, index } of text.matchAll(/.*\r?\n?/g)) {
    const [row, indent = '', numbers = '', line, column] = ROW.exec(written) ?? [];
    if (row === undefined) [heading, paths] = [written, undefined];
    else {
      const start = index + indent.length;
      const place = {
        start,
        end: start + numbers.length,
        line: Number(line),
        column: Number(column),
      };
      paths ??= pathsEnding(heading.trimEnd().slice(-LONGEST_PATH));
      yield paths.map((path) => ({ path, ...place }));
    }
  }
}

function firstFew(locations: Iterable<Location[]>): Location[][] {
  const some: Location[][] = [];
  for (const candidates of locations) {
    if (candidates.length > 0 && some.push(candidates) === LIMITS.locations) break;
  }
  return some;
}

/** A path may contain spaces, so each location has several candidates, the longest first. */
export function findLocations(text: string): Location[][] {
  return [...firstFew(afterPaths(text)), ...firstFew(underPaths(text))]
    .sort(([a], [b]) => (a?.end ?? 0) - (b?.end ?? 0))
    .slice(0, LIMITS.locations);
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

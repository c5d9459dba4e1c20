/** Reads one hunk as it comes through a chat, where blank lines lose their leading space. */
import { t } from '../../model/l10n';
import { badInput } from '../../model/problem';

export interface Hunk {
  /** The hunk's `@@` line. */
  heading: string;
  /** How many of the old file's lines are before the hunk. */
  start: number;
  /** Each starts with a space, `-` or `+`, and may have a byte-order mark or a carriage return. */
  lines: string[];
  /** Whether the file is to end with a line break, if the hunk says. */
  endsWithBreak?: boolean;
}

export const HEADING = /^@@ -(\d{1,9})(?:,(\d{1,9}))? \+\d{1,9}(?:,(\d{1,9}))? @@/;

/** The hunk's old lines without `+`, or its new ones without `-`. */
export function sideOf({ lines }: Hunk, without: '+' | '-'): string[] {
  return lines.filter((line) => !line.startsWith(without)).map((line) => line.slice(1));
}

/** A line as the editor shows it. */
export const shown = (line: string): string => line.replace(/^\ufeff|\r$/g, '');

export const startsFile = (lines: string[], at: number): boolean =>
  !!lines[at]?.startsWith('--- ') && !!lines[at + 1]?.startsWith('+++ ');

/** Also gives the index of the line after the hunk. `number` and `path` are for the error. */
export function readHunk(
  lines: string[],
  first: number,
  { number, path }: { number: number; path: string },
): [Hunk, number] {
  const [heading = '', start, oldCount = 1, newCount = 1] = HEADING.exec(lines[first] ?? '') ?? [];
  let [old, fresh] = [Number(oldCount), Number(newCount)];
  const hunk: Hunk = { heading, start: Math.max(Number(start) - Math.sign(old), 0), lines: [] };
  let at = first + 1;
  for (; at < lines.length; at++) {
    const line = (lines[at] ?? '').replace(/^\r?$/, ' $&');
    if (line.startsWith('\\')) {
      hunk.endsWithBreak = hunk.lines.at(-1)?.startsWith('-');
      continue;
    }
    if ((old <= 0 && fresh <= 0) || !/^[ +-]/.test(line)) break;
    if (!line.startsWith('+')) old--;
    if (!line.startsWith('-')) fresh--;
    hunk.lines.push(line);
  }
  let after = at;
  while (lines[after]?.startsWith(' ')) after++;
  const next = lines[after] ?? '';
  const hasMore = /^[+-]/.test(next) && !/^-- ?$/.test(next) && !startsFile(lines, after);
  const isEmpty = !hunk.lines.some((line) => /^[+-]/.test(line));
  if (heading === '' || hasMore || isEmpty || old !== fresh || old < 0 || old > 3) {
    throw badInput(
      t(
        'Hunk {0} of {1} does not have the lines that its heading counts. The patch may have been cut or edited.',
        number,
        path,
      ),
    );
  }
  // Trailing blank lines may have been trimmed. If the missing lines were not blank, the hunk will not match.
  hunk.lines.push(...Array<string>(old).fill(' '));
  return [hunk, at];
}

/** Private keys as PEM, OpenPGP, SSH and PuTTY write them: bare, in a string, in a quotation or in a diff. */
import { t } from '../../l10n';
import type { Range } from '../../text/nodes';
import { looksRandom, type Secret } from './secret';

/** A key's first or last line. The first group is there if it opens the key. */
const MARKER =
  /(?:-----|---- )(?:(BEGIN)|END) [A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)? ?-{0,5}|(PuTTY)-User-Key-File-\d|Private-MAC: [\da-f]+/g;
/** A patch or a fenced block would break without these lines. */
const STRUCTURE = /^[> ]{0,20}(\\ No newline|diff --git |index \w+\.\.|--- |\+\+\+ |```)/;
/** A line's marks of a quotation and of a diff, and its indentation. Git repeats a line after a hunk's numbers. */
const LEAD = /^[> ]*(@@ [-+\d, ]{1,40} @@|[+-])?[ \t]*/;
const FIELD = /^\W{0,40}(Proc-Type|DEK-Info|Version|Comment|Encryption|[A-Z][a-z]+-Lines): /;
const BASE64 = /[A-Za-z\d+/=]+/g;

interface Line extends Range {
  text: string;
}

function linesOf(text: string, start: number, end: number): Line[] {
  let next = start;
  return text
    .slice(start, end)
    .split('\n')
    .map((line) => {
      const from = next;
      next += line.length + 1;
      return { text: line, start: from, end: from + line.trimEnd().length };
    });
}

const runsIn = (text: string): string[] =>
  text
    .replace(/\\[rn]/g, ' ')
    .match(BASE64)
    ?.filter((run) => run !== '+' && run !== '//') ?? [];

const hasKeyData = (text: string): boolean =>
  runsIn(text).some((run) => run.length >= 32 && /\d|\+/.test(run) && looksRandom(run));

/** Of lines that lead away from a marker, those that belong to its key. */
function keyLines(lines: Line[]): Line[] {
  const isPart = ({ text }: Line): boolean =>
    !text.includes('```') &&
    (hasKeyData(text) ||
      runsIn(text).length < 2 ||
      FIELD.test(text) ||
      /^[> ]{0,20}@@ /.test(text));
  const other = lines.findIndex((line) => !isPart(line));
  const run = other < 0 ? lines : lines.slice(0, other);
  const last = run.findLastIndex(({ text }) => hasKeyData(text));
  // A key's last line is short.
  return last < 0 ? [] : run.slice(0, last + 2);
}

/** Source code names both markers too, but has no key between them. */
function isKey(between: string): boolean {
  const start = between.slice(0, 1000);
  const runs = runsIn(start);
  return (
    hasKeyData(start) ||
    (/^[\sA-Za-z\d+/=]*$/.test(start) &&
      runs.some((run) => run.length >= 8 && /[A-Z]{2}|\d/.test(run)))
  );
}

/** Each line of a key is a secret of its own, so that masking keeps the lines and their marks. */
export function findPrivateKeys(text: string): Secret[] {
  const markers = [...text.matchAll(MARKER)].map(({ 0: marker, 1: begin, 2: putty, index }) => ({
    start: index,
    end: index + marker.length,
    opens: (begin ?? putty) !== undefined,
  }));
  const ranges = markers.flatMap((marker, at): Range[] => {
    const [previous, next] = [markers[at - 1], markers[at + 1]];
    const [from, to] = marker.opens
      ? [marker.end, next?.start ?? text.length]
      : [previous?.end ?? 0, marker.start];
    const isPaired = marker.opens ? next?.opens === false : previous?.opens === true;
    const isWhole = isPaired && isKey(text.slice(from, to));
    const all = linesOf(text, from, to);
    if (isWhole && all.length === 1) return [marker, { start: from, end: to }];
    // A message may be cut, and a hunk may show only one end of a key.
    const lines = isWhole ? all : keyLines(marker.opens ? all : all.toReversed());
    const contents = lines
      .filter((line) => !STRUCTURE.test(line.text))
      .map((line) => ({
        start: line.start + (LEAD.exec(line.text)?.[0].length ?? 0),
        end: line.end,
      }))
      .filter(({ start, end }) => start < end);
    return lines.length > 0 ? [marker, ...contents] : [];
  });
  return ranges.map(({ start, end }) => ({ what: () => t('a private key'), start, end }));
}

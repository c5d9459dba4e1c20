import { diffLines, structuredPatch } from 'diff';
import { withLineFeeds } from '../workspace';

export interface Versions {
  /** Paths in the repository. A new file has no `from`, and a deleted one no `to`. */
  from?: string;
  to?: string;
  before: string;
  after: string;
  /** How many of the file's lines are above `before`, if that is only a part of it. */
  above?: number;
  /** Carriage returns are written too. A file that exists keeps the line ends that its receiver has. */
  keepsLineEnds?: boolean;
}

function written(prefix: string, path: string | undefined): string {
  if (path === undefined) return '/dev/null';
  return /["\\\t\n]/.test(path) ? JSON.stringify(prefix + path) : prefix + path;
}

/** A unified diff that `git apply` takes too; empty if nothing differs. */
export function writePatch({
  from,
  to,
  before,
  after,
  above = 0,
  keepsLineEnds,
}: Versions): string {
  const fresh = keepsLineEnds ? after : withLineFeeds(after);
  const { hunks } = structuredPatch('', '', withLineFeeds(before), fresh, '', '', { context: 3 });
  if (hunks.length === 0 && from === to) return '';
  const range = (start: number, count: number): string =>
    `${above + start - Number(count === 0)},${count}`;
  const kind =
    from === undefined || to === undefined
      ? [`${from === undefined ? 'new' : 'deleted'} file mode 100644`]
      : [`rename from ${written('', from)}`, `rename to ${written('', to)}`];
  return [
    `diff --git ${written('a/', from ?? to)} ${written('b/', to ?? from)}`,
    ...(from === to ? [] : kind),
    ...(hunks.length > 0 ? [`--- ${written('a/', from)}`, `+++ ${written('b/', to)}`] : []),
    ...hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`,
      ...lines,
    ]),
  ].join('\n');
}

/** Puts the text in place of the lines from `start` up to `end`, counted from 0. */
export interface LineEdit {
  start: number;
  end: number;
  text: string;
}

/** Only what differs, so that cursors, folds and breakpoints elsewhere stay. */
export function editsBetween(before: string, after: string): LineEdit[] {
  const parts = diffLines(before, after, { maxEditLength: 2000 });
  if (!parts) return [{ start: 0, end: before.split('\n').length, text: after }];
  const edits: LineEdit[] = [];
  let line = 0;
  for (const { added, removed, count, value } of parts) {
    if (added || removed) {
      if (edits.at(-1)?.end !== line) edits.push({ start: line, end: line, text: '' });
      const edit = edits.at(-1) as LineEdit;
      if (added) edit.text += value;
      else edit.end += count;
    }
    if (!added) line += count;
  }
  return edits;
}

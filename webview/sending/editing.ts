/** What the composer's keys do to its text. */
import { fenced } from '../../src/model/code/snippet';
import type { Range } from '../../src/model/text/nodes';
import { allBlocks, parseText } from '../../src/model/text/parse';

/** Replaces a range of the text, and then selects a range of the result. */
export interface Edit extends Range {
  text: string;
  selection: Range;
}

/** Whether a new line at the end of `before` would be a line of code. */
export function isInFence(before: string): boolean {
  const runs = before.match(/`{3,}/g);
  if (!runs) return false;
  const line = before.slice(before.lastIndexOf('\n') + 1);
  // In "use ``` for code" the backticks are only talked about.
  if (/^[^`]*\w ``` \S[^`]*$/.test(line) && !before.slice(0, -line.length).includes('```'))
    return false;
  const margin = /^[> ]*/.exec(line)?.[0] ?? '';
  // A fence that opens after words counts only once it is closed.
  const closer = runs.length % 2 === 1 ? `\n${margin}${runs.sort().at(-1) ?? ''}` : '';
  return allBlocks(parseText(`${before}\n${margin}x${closer}`).blocks).some(
    (block) =>
      block.kind === 'code' &&
      block.opening.start < before.length &&
      (block.lines.at(-1)?.end ?? 0) > before.length,
  );
}

/** Puts the range into a fenced block, on lines of its own, with the caret below it. */
export function toBlock(text: string, { start, end }: Range, language = ''): Edit {
  const above = start === 0 || text[start - 1] === '\n' ? '' : '\n';
  const code = text.slice(start, end).replace(/\n$/, '');
  const block = `${above}${fenced(code, language)}\n`;
  const caret = start + block.length;
  return {
    start,
    end: text[end] === '\n' ? end + 1 : end,
    text: block,
    selection: { start: caret, end: caret },
  };
}

const WORD = /[\p{L}\p{N}\p{M}]/u;

/** A marker counts only at the edge of a word, and not beside a space. */
function tidied(text: string, { start, end }: Range): Range {
  while (start < end && /\s/.test(text[start] ?? '')) start++;
  while (end > start && /\s/.test(text[end - 1] ?? '')) end--;
  const isLatin = (at: number): boolean => WORD.test(text[at] ?? '') && (text[at] ?? '') < '\u0e00';
  const isEmpty = start === end;
  while (isLatin(start - 1) && (isEmpty || isLatin(start))) start--;
  while (isLatin(end) && (isEmpty || isLatin(end - 1))) end++;
  return { start, end };
}

/**
 * Marks the selection, or else the word at the caret, or takes that mark off again. The markers are those of
 * XEP-0393, which other clients show too.
 */
export function toggleMarker(text: string, selected: Range, marker: '*' | '_' | '`'): Edit {
  const { start, end } = tidied(text, selected);
  const inner = text.slice(start, end);
  const edit = (from: number, to: number, changed: string, inset: number): Edit => ({
    start: from,
    end: to,
    text: changed,
    selection: { start: from + inset, end: from + changed.length - inset },
  });
  if (text[start - 1] === marker && text[end] === marker) return edit(start - 1, end + 1, inner, 0);
  if (inner.includes('\n') && marker === '`') return toBlock(text, selected);

  const lines = inner.split('\n');
  const isMarked = (line: string): boolean =>
    line.trim() === '' ||
    (line.trim().length > 2 && line.trim().startsWith(marker) && line.trimEnd().endsWith(marker));
  if (inner !== '' && lines.every(isMarked)) {
    const unmarked = lines.map((line) => line.replace(/^(\s*)\S(.*)\S(\s*)$/, '$1$2$3'));
    return edit(start, end, unmarked.join('\n'), 0);
  }
  if (lines.length === 1) return edit(start, end, marker + inner + marker, 1);
  const marked = lines.map((line) => line.replace(/\S(.*\S)?/, (words) => marker + words + marker));
  return edit(start, end, marked.join('\n'), 0);
}

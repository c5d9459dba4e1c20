/** What the composer's keys do to its text. */
import { fenced } from '../../src/model/code/snippet';
import type { Range } from '../../src/model/text/nodes';
import { allBlocks, allSpans, parseText } from '../../src/model/text/parse';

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
  // In "use ``` for code" and "(```)" the backticks are only talked about.
  if (runs.length === 1 && /\S.*```( +\S|[.,;:!?)'"])/.test(line)) return false;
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

const STYLES = { '*': 'strong', _: 'em', '`': 'code' } as const;
type Marker = keyof typeof STYLES;

/** Not in the scripts without spaces, where a word's end does not show. */
const IN_WORD = /(?![\u0e00-\uffff])[\p{L}\p{N}\p{M}_']/u;
const IN_TOKEN = /[^\s([“"*_~`\u0e00-\uffff]/u;

/** A marker counts only at the edge of a word, and not beside a space. */
function widened(text: string, { start, end }: Range, marker: Marker): Range {
  const has = (pattern: RegExp, at: number): boolean => pattern.test(text[at] ?? ' ');
  while (start < end && has(/\s/, start)) start++;
  while (end > start && has(/\s/, end - 1)) end--;
  const isCaret = start === end;
  while (has(IN_WORD, end) && (isCaret || has(IN_WORD, end - 1))) end++;
  // Code may start after a dot, but bold and italic text only after a space.
  const isBefore = (at: number): boolean =>
    has(IN_WORD, at) || (marker !== '`' && has(IN_TOKEN, at));
  while (isBefore(start - 1) && (isCaret || marker !== '`' || has(IN_WORD, start))) start--;
  return { start, end };
}

/** The markers of the spans of this style that the selection is in, or that are all that it covers. */
function markersAt(text: string, { start, end }: Range, marker: Marker): Range[] {
  const spans = allSpans(parseText(text).blocks).flatMap((span) =>
    span.kind === 'styled' && span.styles.includes(STYLES[marker]) ? span : [],
  );
  const around = spans.findLast(
    (span) => span.start <= start && end <= span.end && start < span.end,
  );
  const inside = spans.filter((span) => start <= span.start && span.end <= end);
  const gaps = [...inside, { start: end, end }].map((span, at) =>
    text.slice(inside[at - 1]?.end ?? start, span.start),
  );
  const chosen = around ? [around] : gaps.join('').trim() === '' ? inside : [];
  return chosen.flatMap(({ children }) => [children[0], children.at(-1)] as Range[]);
}

/**
 * Marks the selection, or else the word at the caret, or takes that mark off again. The markers are those of
 * XEP-0393, which other clients show too.
 */
export function toggleMarker(text: string, selected: Range, marker: Marker): Edit {
  const edit = ({ start, end }: Range, changed: string, inset = 0): Edit => ({
    start,
    end,
    text: changed,
    selection: { start: start + inset, end: start + changed.length - inset },
  });
  const markers = markersAt(text, selected, marker);
  const [first, last] = [markers[0], markers.at(-1)];
  if (first && last) {
    const between = markers.slice(1).map(({ start }, at) => text.slice(markers[at]?.end, start));
    return edit({ start: first.start, end: last.end }, between.join(''));
  }
  const { start: caret } = selected;
  if (caret === selected.end && text.slice(caret - 1, caret + 1) === marker + marker)
    return edit({ start: caret - 1, end: caret + 1 }, '');

  const range = widened(text, selected, marker);
  const inner = text.slice(range.start, range.end);
  if (inner.includes('\n') && marker === '`') return toBlock(text, selected);
  // Right after a Chinese or Japanese word, only two stars take effect.
  const used =
    marker === '*' && /[\u0e00-\uffff]/.test(text[range.start - 1] ?? '') ? '**' : marker;
  const lines = inner.split('\n').map((line) => {
    const [, before = '', words = '', after = ''] =
      /^((?:\s|(?:[-+*>#]+|\d+\.) )*)(.*?)(\s*)$/s.exec(line) ?? [];
    return words || inner === '' ? before + used + words + used + after : line;
  });
  const changed = lines.join('\n');
  return edit(range, changed, changed === used + inner + used ? used.length : 0);
}

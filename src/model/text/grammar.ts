/**
 * The blocks of a message: CommonMark's lists, quotations and headings, and GitHub's tables. Each line stands
 * alone, as in any chat, so a line break stays and nothing continues a quotation without its `>`.
 */
import type { Tree } from '@lezer/common';
import {
  parser,
  Table,
  type BlockContext,
  type Element,
  type LeafBlockParser,
  type Line,
} from '@lezer/markdown';
import { isWellKnownLanguage } from '../code/languages';
import { FENCE_INFO, Fences, type Run } from './fences';

/** Each level looks at its lines again, so deeper levels are left as text. */
const DEEPEST = 12;
const TABLE_DASHES = /^[\s>|:]*-[\s|:-]*$/;
/** What CommonMark reads as a marker, though nothing follows it, or it is part of `>=` or a prompt. */
const NO_MARKER = /^(?:(?:[-+*]\s*)+|\d+[.)]\s*|#[#\s]*)$|^(?:>=|>>> )/;

const BASE = parser.configure([
  Table,
  {
    defineNodes: [
      ...['TextLine', 'CodeLine', 'Fence'].map((name) => ({ name, block: true })),
      'FenceOpening',
      'FenceLine',
    ],
    remove: [
      ...['IndentedCode', 'FencedCode', 'HorizontalRule', 'HTMLBlock', 'SetextHeading'],
      'LinkReference',
      // Spans are parsed apart, a line at a time.
      ...['Escape', 'Entity', 'InlineCode', 'HTMLTag', 'Emphasis', 'HardBreak'],
      ...['Link', 'Image', 'LinkEnd'],
    ],
  },
]);

/** Whether the line has left a quotation or a list item. The library's types leave out `depth`. */
function hasLeft(cx: BlockContext, line: Line): boolean {
  return (line as Line & { depth: number }).depth < cx.depth;
}

/** Nothing needs the `>` marks of a quoted table's rows, and the library takes quadratic time to place them. */
const WITHOUT_QUOTE_MARKS: LeafBlockParser = {
  nextLine(_, line) {
    line.markers.length = 0;
    return false;
  },
  finish: () => false,
};

/** Reads a block from its opening fence on. Returns where its last line goes on, unless it was never closed. */
function readFence(cx: BlockContext, line: Line, fences: Fences, opener: Run): number | undefined {
  const lineEnd = (): number => cx.lineStart + line.text.length;
  const indent = opener.start === cx.lineStart + line.pos ? line.pos - line.basePos : 0;
  const info = { text: line.text.slice(opener.end - cx.lineStart), end: lineEnd() };
  const lines: Element[] = [];
  let closer: Run | undefined;
  let [isFlushLeft, endsInCode] = [false, false];
  while (!closer && cx.nextLine()) {
    // Code that is pasted under an item or a quotation often lacks their indent, and ends only with its fence.
    isFlushLeft ||= lines.length === 0 && hasLeft(cx, line) && fences.isClosed(opener);
    if (hasLeft(cx, line) && !isFlushLeft) break;
    const from = cx.lineStart + Math.min(line.basePos + indent, line.pos);
    closer = fences.closer(cx.lineStart, from, opener);
    endsInCode = closer !== undefined && closer.start > cx.lineStart + line.pos;
    if (!closer || endsInCode) lines.push(cx.elt('FenceLine', from, closer?.start ?? lineEnd()));
  }

  // Whoever closes a fence right after the code may also have started right after the opening one.
  const name = info.text.trim();
  const isInfo =
    FENCE_INFO.test(info.text) && (!endsInCode || name === '' || isWellKnownLanguage(name));
  const opening = cx.elt('FenceOpening', opener.start, isInfo ? info.end : opener.end);
  const parts = [opening, ...(isInfo ? [] : [cx.elt('FenceLine', opener.end, info.end)]), ...lines];
  cx.addElement(cx.elt('Fence', opener.start, closer?.end ?? parts.at(-1)?.to ?? 0, parts));
  return closer?.end;
}

/** `pastedCode` has the starts of the lines that are neither headings nor items of a list. */
export function parseTree(text: string, pastedCode: Set<number>): Tree {
  const fences = new Fences(text);

  /** Takes the rest of the line as text, with any fenced blocks that start in it. */
  function readLine(cx: BlockContext, line: Line): true {
    let from: number | undefined = cx.lineStart + line.basePos;
    for (let isFirst = true; from !== undefined; isFirst = false) {
      const opener = fences.opener(cx.lineStart, from);
      const to = opener?.start ?? cx.lineStart + line.text.length;
      if ((isFirst && !opener) || text.slice(from, to).trim() !== '')
        cx.addElement(cx.elt(pastedCode.has(cx.lineStart) ? 'CodeLine' : 'TextLine', from, to));
      if (!opener) return cx.nextLine() || true;
      from = readFence(cx, line, fences, opener);
    }
    return true;
  }

  function staysText(cx: BlockContext, line: Line): boolean {
    const [rest, indent] = [line.text.slice(line.pos), line.indent - line.baseIndent];
    if (cx.depth > DEEPEST || indent >= 4 || NO_MARKER.test(rest)) return true;
    if (rest.startsWith('>')) return indent > 0 && cx.depth === 1;
    if (pastedCode.has(cx.lineStart)) return true;
    if (rest.startsWith('#')) return indent > 0 || !!fences.opener(cx.lineStart, cx.lineStart);
    // On its own, "* tomorrow" corrects a typo and "+ 1" agrees.
    return /^[*+] (?!\[[ x]\] )/i.test(rest) && line.text.length === text.length;
  }

  const startsTable = (cx: BlockContext, line: Line): boolean =>
    line.text.includes('|') &&
    TABLE_DASHES.test(cx.peekLine()) &&
    !fences.opener(cx.lineStart, cx.lineStart);

  return BASE.configure({
    parseBlock: [
      {
        name: 'StaysText',
        before: 'Blockquote',
        parse: (cx, line) => staysText(cx, line) && readLine(cx, line),
      },
      {
        name: 'TextLine',
        after: 'ATXHeading',
        parse: (cx, line) => !startsTable(cx, line) && readLine(cx, line),
        leaf: () => WITHOUT_QUOTE_MARKS,
        // Only a table has several lines, and it ends where its rows do.
        endLeaf: (cx, line, { start }) =>
          hasLeft(cx, line) ||
          !line.text.includes('|') ||
          (text[start] === '|' && line.text[line.pos] !== '|'),
      },
    ],
  }).parse(text);
}

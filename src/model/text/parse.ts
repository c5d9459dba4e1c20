/**
 * The one parser of message bodies: XEP-0393 Message Styling, version 1.1, and the Markdown that people paste.
 * docs/messages.md says what each looks like. Parsing takes linear time.
 */
import type { SyntaxNode } from '@lezer/common';
import { parseTree } from './grammar';
import {
  blocksIn,
  type Alignment,
  type Block,
  type ListItem,
  type ParsedText,
  type Range,
  type Span,
  type Table,
  type TextLine,
} from './nodes';
import { findPastedCode } from './pasted-code';
import { parseSpans } from './spans';

export const ME = '/me ';
const TASK = /^\[([ xX])\] (?=\s*\S)/;

function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

const rangeOf = ({ from, to }: SyntaxNode): Range => ({ start: from, end: to });

/** Turns the grammar's tree into blocks, in the order of the text. */
class Reader {
  /** The start of the first line that no block has yet. */
  #next = 0;
  /** How many quotations the current block is in. */
  #quoted = 0;

  constructor(private readonly body: string) {}

  /** The blocks in a node, up to the line that has the offset `last`. */
  blocks(node: SyntaxNode, last: number): Block[] {
    const blocks: Block[] = [];
    for (const child of childrenOf(node)) this.#add(blocks, child);
    this.#addLines(blocks, last);
    return withRules(this.body, blocks);
  }

  #add(blocks: Block[], node: SyntaxNode): void {
    if (node.name === 'QuoteMark' || node.name === 'ListMark') return;
    this.#addLines(blocks, node.from - 1);
    if (node.name.endsWith('List')) return this.#addList(blocks, node);
    blocks.push(this.#block(node));
    if (node.name === 'Paragraph') this.#addLines(blocks, node.to);
  }

  /** A line with a bullet that stays text is still in the grammar's list, and splits it. */
  #addList(blocks: Block[], node: SyntaxNode): void {
    let items: ListItem[] = [];
    for (const child of childrenOf(node)) {
      if (child.name === 'ListItem') {
        if (items.push(this.#item(child)) === 1)
          blocks.push({ kind: 'list', isOrdered: node.name === 'OrderedList', items });
      } else if (child.name !== 'QuoteMark') {
        items = [];
        this.#add(blocks, child);
      }
    }
  }

  #lineEnd(at: number): number {
    const end = this.body.indexOf('\n', at);
    return end < 0 ? this.body.length : end;
  }

  /** Adds the lines that end by `last` as text: blank ones, and the rest of what only began like a table. */
  #addLines(blocks: Block[], last: number): void {
    for (let end; this.#next <= last && (end = this.#lineEnd(this.#next)) <= last;) {
      const pattern = new RegExp(`^(?:\\s*> ?){0,${this.#quoted}}`);
      const marks = pattern.exec(this.body.slice(this.#next, end))?.[0] ?? '';
      blocks.push(this.#line(this.#next + marks.length, end));
    }
  }

  #line(from: number, end: number, isCode = false): TextLine {
    const line = { start: Math.min(this.#next, from), from, end };
    this.#next = Math.max(this.#next, this.#lineEnd(end) + 1);
    const spans = parseSpans(this.body, { start: from, end }, isCode);
    return { kind: 'line', line, spans, ...(isCode && { isCode }) };
  }

  #block(node: SyntaxNode): Block {
    const { name, from, to } = node;
    if (name === 'TextLine' || name === 'CodeLine')
      return this.#line(from, to, name === 'CodeLine');
    if (name === 'Blockquote') {
      this.#quoted++;
      const blocks = this.blocks(node, to);
      this.#quoted--;
      return { kind: 'quote', blocks };
    }
    if (name === 'Paragraph') return this.#line(from, this.#lineEnd(from));
    const block =
      name === 'Fence'
        ? this.#fence(node)
        : name === 'Table'
          ? this.#table(node)
          : this.#heading(node);
    this.#next = this.#lineEnd(to) + 1;
    return block;
  }

  #fence(node: SyntaxNode): Block {
    const [opening, ...lines] = childrenOf(node).map(rangeOf) as [Range, ...Range[]];
    if (lines.length > 0) return { kind: 'code', opening, lines };
    // A block with nothing in it would hide what was typed.
    const { line } = this.#line(node.from, node.to);
    return { kind: 'line', line, spans: [{ kind: 'text', ...rangeOf(node) }] };
  }

  #heading(node: SyntaxNode): Block {
    const level = Number(node.name.at(-1));
    const text = this.body.slice(node.from + level, node.to);
    const words = { start: node.to - text.trimStart().length, end: node.to };
    return { kind: 'heading', level, line: rangeOf(node), spans: parseSpans(this.body, words) };
  }

  #item(node: SyntaxNode): ListItem {
    const marker = rangeOf(node.getChild('ListMark') as SyntaxNode);
    // Blank lines between items are left out, as they only space the list.
    this.#next = Math.max(this.#next, this.body.lastIndexOf('\n', marker.start) + 1);
    const blocks = this.blocks(node, -1);
    const [first] = blocks;
    if (first?.kind !== 'line') return { marker, blocks };
    const [box, tick] = TASK.exec(this.body.slice(first.line.from, first.line.end)) ?? [];
    if (box === undefined) return { marker, blocks };
    const line = { ...first.line, from: first.line.from + box.length };
    const spans = parseSpans(this.body, { start: line.from, end: line.end });
    return { marker, isDone: tick !== ' ', blocks: blocks.with(0, { ...first, line, spans }) };
  }

  #table(node: SyntaxNode): Table {
    const lines = childrenOf(node);
    const dashes = lines[1] as SyntaxNode;
    const columns = this.body.slice(dashes.from, dashes.to).match(/:?-+:?/g) ?? [];
    return {
      kind: 'table',
      rows: lines.filter((line) => line !== dashes).map((row) => this.#cells(row)),
      alignments: columns.map(alignmentOf),
      lines: lines.map(rangeOf),
    };
  }

  /** An empty cell has no node, and shows as two bars in a row. */
  #cells(row: SyntaxNode): Span[][] {
    return childrenOf(row).flatMap((part, index, all) => {
      if (part.name === 'TableCell')
        return [withoutBarEscapes(this.body, parseSpans(this.body, rangeOf(part)))];
      return part.name === 'TableDelimiter' && all[index - 1]?.name === part.name ? [[]] : [];
    });
  }
}

/** In a cell, the backslash of `\|` keeps the bar from ending the cell. */
function withoutBarEscapes(body: string, spans: Span[]): Span[] {
  return spans.flatMap((span): Span[] => {
    if ('children' in span) return [{ ...span, children: withoutBarEscapes(body, span.children) }];
    if (span.kind === 'marker') return [span];
    let end = span.start;
    return body
      .slice(span.start, span.end)
      .split(/(\\)(?=\|)/)
      .map((piece, at) => ({
        kind: at % 2 === 0 ? 'text' : 'marker',
        start: end,
        end: (end += piece.length),
      }));
  });
}

function alignmentOf(dashes: string): Alignment {
  if (dashes.endsWith(':')) return dashes.startsWith(':') ? 'center' : 'right';
  return dashes.startsWith(':') ? 'left' : undefined;
}

/** Three dashes are a rule only between blank lines. */
function withRules(body: string, blocks: Block[]): Block[] {
  const textOf = (block: Block | undefined): string | undefined =>
    block?.kind === 'line' ? body.slice(block.line.from, block.line.end).trimEnd() : undefined;
  return blocks.map((block, at) =>
    block.kind === 'line' &&
    textOf(block) === '---' &&
    textOf(blocks[at - 1]) === '' &&
    textOf(blocks[at + 1]) === ''
      ? { kind: 'rule', line: { start: block.line.from, end: block.line.end } }
      : block,
  );
}

/** XEP-0393 has only markers of one character, and no links with text. */
function isMarkdownSpan(span: Span): boolean {
  if (span.kind === 'marker') return span.end - span.start > 1;
  return 'children' in span && span.children.some(isMarkdownSpan);
}

function isMarkdownBlock(block: Block): boolean {
  if (block.kind === 'line') return !block.isCode && block.spans.some(isMarkdownSpan);
  return block.kind === 'quote' ? block.blocks.some(isMarkdownBlock) : block.kind !== 'code';
}

export function parseText(body: string): ParsedText {
  const tree = parseTree(body, findPastedCode(body));
  const blocks = new Reader(body).blocks(tree.topNode, body.length);
  return { blocks, isMarkdown: blocks.some(isMarkdownBlock) };
}

/** Every block, each before those inside it. */
export function allBlocks(blocks: Block[]): Block[] {
  return blocks.flatMap((block) => [block, ...blocksIn(block).flatMap(allBlocks)]);
}

/** Every span of these blocks, each before those inside it. */
export function allSpans(blocks: Block[]): Span[] {
  const within = (span: Span): Span[] =>
    'children' in span ? [span, ...span.children.flatMap(within)] : [span];
  return allBlocks(blocks)
    .flatMap((block) => {
      if (block.kind === 'table') return block.rows.flat(2);
      return 'spans' in block ? block.spans : [];
    })
    .flatMap(within);
}

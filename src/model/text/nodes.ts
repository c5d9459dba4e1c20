/** A parsed message body. Every part is a range of the body, so the parser cannot add or change a character. */

/** From `start` up to `end`, in UTF-16 units. */
export interface Range {
  start: number;
  end: number;
}

/** `small` is for the path that a relative link names. */
export type Style = 'strong' | 'em' | 's' | 'code' | 'small';

export interface Link extends Range {
  kind: 'link';
  href: string;
  /** Where the link leads, if its text does not say so. It must be shown beside the text. */
  host?: string;
  children: Span[];
}

/** A `marker` is syntax that took effect, such as the stars around bold text. */
export type Span =
  | (Range & { kind: 'text' | 'marker' })
  | (Range & { kind: 'styled'; styles: Style[]; children: Span[] })
  | Link;

/** Between `start` and `from` are the markers of the quotations and list items that the line is in. */
export interface Line extends Range {
  from: number;
}

export interface TextLine {
  kind: 'line';
  line: Line;
  spans: Span[];
  /** The line is in code that was pasted without a fence, so none of its characters is hidden. */
  isCode?: boolean;
}

export interface FencedCode {
  kind: 'code';
  /** The backticks and the language. */
  opening: Range;
  lines: Range[];
}

export interface ListItem {
  /** The bullet or the number. */
  marker: Range;
  /** Set for a task. */
  isDone?: boolean;
  blocks: Block[];
}

export type Alignment = 'left' | 'center' | 'right' | undefined;

export interface Table {
  kind: 'table';
  /** The first row is the header. A row may have fewer or more cells than the header. */
  rows: Span[][][];
  alignments: Alignment[];
  /** The rows as typed, with the row of dashes. */
  lines: Range[];
}

export type Block =
  | TextLine
  | FencedCode
  | Table
  | { kind: 'heading'; level: number; line: Range; spans: Span[] }
  | { kind: 'rule'; line: Range }
  | { kind: 'quote'; blocks: Block[] }
  | { kind: 'list'; isOrdered: boolean; items: ListItem[] };

export interface ParsedText {
  blocks: Block[];
  /**
   * The body has Markdown that XEP-0393 lacks, and its markers are hidden. In any other body they stay in
   * view, as that XEP recommends.
   */
  isMarkdown: boolean;
}

/** The lists of blocks directly inside a quotation or a list. */
export function blocksIn(block: Block): Block[][] {
  if (block.kind === 'quote') return [block.blocks];
  return block.kind === 'list' ? block.items.map(({ blocks }) => blocks) : [];
}

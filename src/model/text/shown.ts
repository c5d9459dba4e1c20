/** A body as the reader sees it, for places that take only plain text: quotes, notifications and search hits. */
import type { Block, Range, Span } from './nodes';
import { parseText } from './parse';

/** No such place shows more, so the rest of a long body is not parsed. */
const ENOUGH = 4000;

export function shownText(
  { body: whole, unstyled }: { body: string; unstyled?: boolean },
  most: number = ENOUGH,
): string {
  const body = whole.slice(0, most);
  if (unstyled) return body;
  const { blocks, isMarkdown } = parseText(body);
  const typed = ({ start, end }: Range): string => body.slice(start, end);
  const words = (spans: Span[]): string =>
    spans
      .map((span) => {
        if (!('children' in span)) return span.kind === 'text' ? typed(span) : '';
        return words(span.children) + (span.kind === 'link' && span.host ? ` (${span.host})` : '');
      })
      .join('');

  function lines(block: Block): string[] {
    switch (block.kind) {
      case 'line':
        return [isMarkdown && !block.isCode ? words(block.spans) : typed(block.line)];
      case 'heading':
        return [words(block.spans)];
      case 'rule':
        return [];
      case 'code':
        return block.lines.map(typed);
      case 'quote':
        return block.blocks.flatMap(lines);
      case 'table':
        return block.rows.map((cells) => cells.map(words).join(' | '));
      case 'list':
        return block.items.map(({ marker, isDone, blocks: inner }) => {
          const number = block.isOrdered ? `${typed(marker)} ` : '';
          const sign = isDone === undefined ? number || '• ' : `${number}${isDone ? '☑' : '☐'} `;
          return sign + inner.flatMap(lines).join('\n');
        });
    }
  }
  return blocks.flatMap(lines).join('\n');
}

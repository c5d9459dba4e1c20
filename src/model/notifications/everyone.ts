import type { Block, Range, Span } from '../text/nodes';
import { blocksIn } from '../text/nodes';
import { parseText } from '../text/parse';

const CALL = /(?<![\p{L}\p{N}@/\\.-]_?)@(all|here)(?!_?[\p{L}\p{N}@/\\-]|\.[a-z\d])/giu;
const MOST_CALLS = 50;

export interface Call extends Range {
  whom: 'all' | 'here';
}

function wordsIn(spans: Span[]): Range[] {
  return spans.flatMap((span) => {
    if (span.kind === 'text') return span;
    return span.kind === 'styled' && !span.styles.includes('code') ? wordsIn(span.children) : [];
  });
}

function ownWordsIn(blocks: Block[]): Range[] {
  return blocks.flatMap((block) => {
    if (block.kind === 'list') return blocksIn(block).flatMap(ownWordsIn);
    if (block.kind === 'table') return wordsIn(block.rows.flat(2));
    const isProse = block.kind === 'heading' || (block.kind === 'line' && !block.isCode);
    return isProse ? wordsIn(block.spans) : [];
  });
}

/** Each `@all` and `@here` in the writer's own words: not in code, a link or a quotation. */
export function callsIn(body: string): Call[] {
  const found = [...body.matchAll(CALL)].slice(0, MOST_CALLS);
  const words = found.length > 0 ? ownWordsIn(parseText(body).blocks) : [];
  return found
    .filter(({ index }) => words.some(({ start, end }) => start <= index && index < end))
    .map(({ index, 0: call }) => ({
      start: index,
      end: index + call.length,
      whom: call.toLowerCase() === '@all' ? 'all' : 'here',
    }));
}

import { h, type ComponentChildren, type VNode } from 'preact';
import { codeIn, type WithCode } from '../../src/model/code/snippet';
import { t } from '../../src/model/l10n';
import type {
  Block,
  ListItem,
  ParsedText,
  Range,
  Table,
  TextLine,
} from '../../src/model/text/nodes';
import { CodeBlock } from '../code/code-block';
import { Icon } from '../controls';
import { drawSpans, type Drawing } from './spans';

/** A message's headings are below those of the page, which are its name and its days. */
const FIRST_HEADING_LEVEL = 3;

function drawTable({ rows: [head = [], ...rows], alignments }: Table, drawing: Drawing): VNode {
  const row = (tag: 'th' | 'td') => (cells: Table['rows'][number]) => (
    <tr>
      {cells.map((spans, at) => h(tag, { class: alignments[at] }, drawSpans(spans, drawing)))}
    </tr>
  );
  return (
    <div class="grid" role="group" aria-label={t('Table')} tabIndex={0}>
      <table>
        <thead>{row('th')(head)}</thead>
        <tbody>{rows.map(row('td'))}</tbody>
      </table>
    </div>
  );
}

/** `id` is absent for a message that has not been sent. */
export function drawBlocks(
  message: WithCode & { id?: string },
  { blocks, isMarkdown }: ParsedText,
  given: Drawing,
): ComponentChildren {
  const { id, body } = message;
  const drawing = { ...given, hidesMarkers: isMarkdown };
  const typed = ({ start, end }: Range): string => body.slice(start, end);
  const codes = new Map(codeIn(message, blocks).map((code) => [code.block, code]));
  // The caption and permalink lines are hidden, since the code block shows the same information.
  const folded = new Set(
    [...codes.values()].flatMap(({ caption, permalink }) => [caption?.end, permalink?.end]),
  );
  const isGap = (block: Block | undefined): boolean =>
    isMarkdown &&
    block?.kind === 'line' &&
    body.slice(block.line.from, block.line.end).trim() === '';

  function line(block: TextLine, index: number, all: Block[]): ComponentChildren {
    const {
      line: { start, from, end },
      spans,
      isCode,
    } = block;
    if (folded.has(end)) return undefined;
    if (isGap(block)) return <div class="gap" />;
    const next = all[index + 1];
    // A block already starts a new line, so no line break is added before it, unless the line is empty.
    const breaks = (next?.kind === 'line' && !isGap(next)) || (start === end && all.length > 1);
    return [
      !isMarkdown && from > start && <span class="marker">{body.slice(start, from)}</span>,
      drawSpans(spans, isCode ? { ...drawing, hidesMarkers: false, forge: undefined } : drawing),
      breaks && '\n',
    ];
  }

  function item({ marker, isDone, blocks: inner }: ListItem, isOrdered: boolean): VNode {
    return (
      <li>
        <span class="sign">
          {isOrdered && typed(marker)}
          {isDone !== undefined ? (
            <span class="box" role="img" aria-label={isDone ? t('Done') : t('To do')}>
              {isDone && <Icon name="check" />}
            </span>
          ) : (
            !isOrdered && <span class="bullet" />
          )}
        </span>
        <div>{inner.map(draw)}</div>
      </li>
    );
  }

  function draw(block: Block, index: number, all: Block[]): ComponentChildren {
    switch (block.kind) {
      case 'line':
        return line(block, index, all);
      case 'heading': {
        const level = Math.min(block.level + FIRST_HEADING_LEVEL - 1, 6);
        return h(`h${level}`, null, drawSpans(block.spans, drawing));
      }
      case 'rule':
        return <hr />;
      case 'quote':
        return <blockquote>{block.blocks.map(draw)}</blockquote>;
      case 'list':
        return h(
          block.isOrdered ? 'ol' : 'ul',
          { role: 'list' },
          block.items.map((one) => item(one, block.isOrdered)),
        );
      case 'table':
        return drawTable(block, drawing);
      case 'code': {
        const code = codes.get(block);
        const opening = typed(block.opening);
        const fence = isMarkdown ? opening.replace(/^`+\s*/, '') : opening;
        const permalink = code?.permalink && typed(code.permalink).trim();
        return code && <CodeBlock {...{ id, code, fence, permalink, paths: given.paths }} />;
      }
    }
  }
  return blocks.map(draw);
}

import { parseText } from '../../../src/model/text/parse';

/** A parsed body with its markers left out, and tags for what they did. */
export function outline(text) {
  const typed = ({ start, end }) => text.slice(start, end);
  const tagged = (tag, inner) => `<${tag}>${inner}</${tag.split(' ')[0]}>`;
  const spans = (all) => all.map(span).join('');
  const blocks = (all) => all.map(block).join('\n');
  function span(one) {
    if (one.kind === 'styled')
      return one.styles.reduceRight((inner, style) => tagged(style, inner), spans(one.children));
    if (one.kind === 'link')
      return tagged(`a ${one.href}`, spans(one.children)) + (one.host ? `(${one.host})` : '');
    return one.kind === 'text' ? typed(one) : '';
  }
  function item({ marker, isDone, blocks: inner }) {
    const box = { true: ' done', false: ' open' }[isDone] ?? '';
    return tagged(`li ${typed(marker)}${box}`, blocks(inner));
  }
  function block(one) {
    if (one.kind === 'line') return spans(one.spans);
    if (one.kind === 'heading') return tagged(`h${one.level}`, spans(one.spans));
    if (one.kind === 'rule') return '<hr>';
    if (one.kind === 'quote') return tagged('q', blocks(one.blocks));
    if (one.kind === 'list') return one.items.map(item).join('');
    if (one.kind === 'code') return tagged('pre', one.lines.map(typed).join('\n'));
    return tagged('table', one.rows.map((row) => row.map(spans).join('¦')).join('\n'));
  }
  return blocks(parseText(text).blocks);
}

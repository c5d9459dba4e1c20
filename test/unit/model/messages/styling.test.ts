import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseStyling } from '../../../../src/model/messages/styling';

function outline(text) {
  const span = ({ start, end, style, children }) =>
    style ? `<${style}>${children.map(span).join('')}</${style}>` : text.slice(start, end);
  const block = (one) => {
    if (one.kind === 'line') return one.spans.map(span).join('');
    if (one.kind === 'quote') return `<q>${one.blocks.map(block).join('\n')}</q>`;
    return `<pre>${one.lines.map(({ from, end }) => text.slice(from, end)).join('\n')}</pre>`;
  };
  return parseStyling(text).map(block).join('\n');
}

describe("XEP-0393's examples", () => {
  it.each([
    ['*strong span*', '<strong>strong span</strong>'],
    ['plain _emphasis_ plain', 'plain <em>emphasis</em> plain'],
    ['`pre` plain *strong*', '<code>pre</code> plain <strong>strong</strong>'],
    ['*strong*plain*', '<strong>strong</strong>plain*'],
    ['* plain *strong*', '* plain <strong>strong</strong>'],
    ['Everyone ~dis~likes cake.', 'Everyone <s>dis</s>likes cake.'],
    ['This is `*monospace*`', 'This is <code>*monospace*</code>'],
    ['This is *`monospace and bold`*', 'This is <strong><code>monospace and bold</code></strong>'],
    ['```ignored\n(println "Hello")\n```\nafter', '<pre>(println "Hello")</pre>\nafter'],
    ['> ```\n> (println "Hello")\n\nplain', '<q><pre>(println "Hello")</pre></q>\n\nplain'],
    [
      '>> That that is, is.\n> Said the hermit.\nWho?',
      '<q><q>That that is, is.</q>\nSaid the hermit.</q>\nWho?',
    ],
  ])('%j', (text, expected) => expect(outline(text)).toBe(expected));

  it.each([
    'plain span',
    'not strong*',
    '*not strong',
    '*not \n strong*',
    '*not *strong',
    '**',
    '***',
    '****',
    'snake_case_name',
  ])('%j is left alone', (text) => expect(outline(text)).toBe(text));
});

const texts = (most) =>
  fc
    .array(fc.constantFrom('*', '_', '~', '`', '```', '>', ' ', '\n', '\r', 'a', '😺'), {
      maxLength: most,
      size: 'max',
    })
    .map((parts) => parts.join(''));

it('every character is in exactly one part, in order', () => {
  fc.assert(
    fc.property(texts(40), (text) => {
      const whole = ({ start, end }) => text.slice(start, end);
      const span = (one) =>
        one.style
          ? text[one.start] + one.children.map(span).join('') + text[one.end - 1]
          : whole(one);
      const lines = (block) => {
        if (block.kind === 'quote') return block.blocks.flatMap(lines);
        if (block.kind === 'code')
          return [block.opening, ...block.lines, block.closing ?? []].flat().map(whole);
        return text.slice(block.line.start, block.line.from) + block.spans.map(span).join('');
      };
      expect(parseStyling(text).flatMap(lines).join('\n')).toBe(text);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

it('the text is looked at a bounded number of times, however long it is', () => {
  fc.assert(
    fc.property(fc.oneof(texts(6), fc.constantFrom('*a ', '>', '_*~a ', '> ```\n')), (unit) => {
      const text = unit.repeat(500);
      let looks = 0;
      const counted = new Proxy(Object(text), {
        get: (_, key) => (
          looks++,
          typeof text[key] === 'function' ? text[key].bind(text) : text[key]
        ),
      });
      parseStyling(counted);
      expect(looks).toBeLessThanOrEqual(60 * (text.length + 1));
    }),
    { seed: 1, numRuns: 150 },
  );
});

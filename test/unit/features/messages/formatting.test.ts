import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toRichText } from '../../../../src/features/messages/formatting';
import { RICH_TAGS } from '../../../../src/model/messages/rich-text';
import { xml } from '../../../../src/stanza/xml/element';
import { parseXml } from '../../../../src/stanza/xml/parse-xml';

const XHTML = 'http://www.w3.org/1999/xhtml';
const show = (node) =>
  typeof node === 'string'
    ? node
    : `<${[node.tag, node.href].join(' ').trim()}>${node.children.map(show).join('')}</>`;
const filter = (markup) =>
  toRichText(parseXml(`<body>${markup}</body>`, { '': XHTML }))
    ?.map(show)
    .join('');

describe('XHTML-IM', () => {
  it.each([
    ['<p onclick="x()" class="a">a<br/><B>b</B></p>', '<p>a<br></><strong>b</></>'],
    ['<ul><li><i>a</i></li></ul><h1>b</h1>', '<ul><li><em>a</></></><p><strong>b</></>'],
    [
      '<span style="color:#fff;font-weight: bold;font-family:monospace">a</span>',
      '<strong><code>a</></>',
    ],
    ['<a href="HTTPS://example.org/a b">a</a>', '<a https://example.org/a%20b>a</>'],
    ['<a href=" java&#9;script:x()">a</a><a href="command:quit">b</a><a href="/c">c</a>', 'abc'],
    [
      '<img src="https://example.org/t.png" alt="cat"/><img src="data:image/png,x"/>',
      '<a https://example.org/t.png>cat</>Image',
    ],
    ['<script>x()</script><style>*{}</style><form><marquee>a</marquee></form>', 'a'],
    ['a<svg xmlns="http://www.w3.org/2000/svg"><a href="https://example.org">b</a></svg>', 'a'],
    ['<constructor>a</constructor>', 'a'],
    ['<p> </p>', undefined],
  ])('%s', (markup, expected) => {
    expect(filter(markup)).toBe(expected);
  });

  it('is left plain when it has too many elements', () => {
    expect(filter('<b>a</b>'.repeat(2000))).toBeDefined();
    expect(filter('<b>a</b>'.repeat(2001))).toBeUndefined();
  });

  it('gives nothing but listed tags and web links, for any tree', () => {
    const url = fc.oneof(
      fc.webUrl(),
      fc.string(),
      fc.string().map((rest) => `javascript:${rest}`),
    );
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 5 },
        fc.string(),
        fc
          .tuple(
            fc.constantFrom('a', 'img', 'p', 'br', 'script', 'iframe', 'span', 'A', '__proto__'),
            fc.dictionary(fc.constantFrom('href', 'src', 'style', 'onload', 'alt'), url),
            fc.array(tie('node'), { maxLength: 4 }),
          )
          .map(([name, attrs, children]) => xml(name, attrs, children)),
      ),
    }));
    const check = (one) => {
      if (typeof one === 'string') return;
      const { tag, href, children, ...rest } = one;
      expect([RICH_TAGS.includes(tag), rest]).toEqual([true, {}]);
      if (href !== undefined) expect(`${tag} ${href}`).toMatch(/^a (https?|mailto):/);
      children.forEach(check);
    };
    fc.assert(
      fc.property(node, (tree) => toRichText(xml('body', { xmlns: XHTML }, tree))?.forEach(check)),
      { seed: 1, numRuns: 500 },
    );
  });
});

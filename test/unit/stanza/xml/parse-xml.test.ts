import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../../../src/model/limits';
import { CLIENT_NS, clone, serialize, xml, type Element } from '../../../../src/stanza/xml/element';
import { parseXml, XmlError } from '../../../../src/stanza/xml/parse-xml';

const nested = (depth: number) => '<a>'.repeat(depth) + '</a>'.repeat(depth);

describe('parseXml', () => {
  test.each([
    ['<a/>', '<a xmlns="jabber:client"/>'],
    ['<p:a xmlns:p="n"><p:b/><c/></p:a>', '<a xmlns="n"><b/><c xmlns="jabber:client"/></a>'],
    ['<a xmlns="n">x<![CDATA[<y>]]>z<!-- c -->!</a>', '<a xmlns="n">x&lt;y&gt;z!</a>'],
    ['<a xmlns="n">&#x1F600;&apos;&#13;</a>', `<a xmlns="n">😀'&#13;</a>`],
    ['<a xmlns="n" xmlns:p="m"><b p:c="1"/></a>', '<a xmlns="n"><b xmlns:p="m" p:c="1"/></a>'],
    [
      '<a xmlns="n" xml:lang="de"><b xmlns=""/></a>',
      '<a xmlns="n" xml:lang="de"><b xmlns=""/></a>',
    ],
  ])('reads %s', (text, written) => {
    expect(serialize(parseXml(text))).toBe(written);
  });

  test.each([
    '',
    'text',
    '<a>',
    '<a></b>',
    '<a/><b/>',
    '<a b="1" b="2"/>',
    '<p:a/>',
    '<a>&nbsp;</a>',
    '<a>&#0;</a>',
    '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>',
  ])('refuses %j', (text) => {
    expect(() => parseXml(text)).toThrow(XmlError);
  });

  test('reads up to the limit of depth, and names it beyond', () => {
    const depth = LIMITS.incomingStanzaDepth;
    expect(parseXml(nested(depth)).name).toBe('a');
    expect(() => parseXml(nested(depth + 1))).toThrow(`more than ${depth} levels`);
  });
});

describe('clone', () => {
  test('keeps the namespace without the parent, and shares nothing', () => {
    const [original] = parseXml('<a xmlns="n"><b c="1"><d/></b></a>').getChildElements();
    const copy = clone(original!);
    expect(serialize(copy)).toBe('<b c="1" xmlns="n"><d/></b>');
    copy.getChildElements()[0]?.append('changed');
    expect(serialize(original!)).toBe('<b c="1"><d/></b>');
  });

  test('does not move a child without a namespace into that of its parent', () => {
    const copy = clone(parseXml('<message><body xmlns="">x</body></message>'));
    expect(copy.getChild('body', CLIENT_NS)).toBeUndefined();
  });
});

describe('serialize', () => {
  test('drops the characters that XML cannot carry', () => {
    const text = 'a\0\u001B\uFFFF\uD800b😀';
    expect(serialize(xml('a', { b: text }, text))).toBe('<a b="ab😀">ab😀</a>');
  });

  test('writes any tree so that it parses as the same tree', () => {
    const text = fc.string({ unit: fc.constantFrom(...'a <>&"\'\t\r\n]é😀\u0085\u2028', ']]>') });
    const tree: fc.Memo<Element> = fc.memo((depth) =>
      fc
        .tuple(
          fc.constantFrom('a', 'b-c', 'é'),
          fc.record({ xmlns: fc.constantFrom(undefined, 'n', 'm'), id: text, 'xml:lang': text }),
          text,
          depth > 1 ? fc.array(fc.tuple(tree(), text), { maxLength: 3 }) : fc.constant([]),
        )
        .map(([name, attrs, ...children]) => xml(name, attrs, children)),
    );
    const shape = (element: Element): unknown => ({
      name: element.name,
      attrs: { ...element.attrs, xmlns: element.getNS() ?? CLIENT_NS },
      children: element.children.map((node) => (typeof node === 'string' ? node : shape(node))),
    });

    fc.assert(
      fc.property(tree(3), (element) => {
        expect(shape(parseXml(serialize(element)))).toEqual(shape(element));
      }),
      { seed: 6120, numRuns: 200 },
    );
  });
});

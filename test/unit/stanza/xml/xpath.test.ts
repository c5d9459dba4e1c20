import { expect, test } from 'vitest';
import { Dispatcher } from '../../../../src/handlers/dispatcher';
import type { HasElement } from '../../../../src/stanza/xml/child';
import { serialize, type XmlNode } from '../../../../src/stanza/xml/element';
import { parseXml } from '../../../../src/stanza/xml/parse-xml';
import { xpath } from '../../../../src/stanza/xml/xpath';

const NAMESPACES = { j: 'jabber:client', c: 'urn:carbons', f: 'urn:forward', p: 'urn:p' };

const element = parseXml(
  '<message id="outer" xml:lang="en" xmlns:q="urn:p" q:mark="!" empty="">' +
    '<body>Hi</body>' +
    '<k:received xmlns:k="urn:carbons"><forwarded xmlns="urn:forward">' +
    '<message xmlns="jabber:client" id="inner"><body xml:lang="de">Hallo</body></message>' +
    '<plain xmlns=""/></forwarded></k:received></message>',
);

function select(expression: string, within = element): XmlNode[] | undefined {
  const handlers = new Dispatcher<{ event: HasElement }>();
  let found: XmlNode[] | undefined;
  handlers.on('event', [xpath(expression, NAMESPACES)], (_, nodes) => (found = nodes));
  handlers.trigger('event', { element: within });
  return found;
}

test.each([
  ['./c:received/f:forwarded/*[1]', ['<message>']],
  ['/j:message/j:body', ['<body>']],
  ['/', ['<message>']],
  ['//j:body/text()', ['Hi', 'Hallo']],
  ['//@id', ['outer', 'inner']],
  ['@*', ['outer', 'en', '!', '']],
  ['@p:mark', ['!']],
  ['self::*[@empty = ""]/@xml:lang', ['en']],
  ['c:* | j:body', ['<body>', '<received>']],
  ['//j:body[lang("de")]/../@id', ['inner']],
  ['//plain/ancestor::*[2]', ['<received>']],
  ['//plain/preceding::j:body[last()]/text()', ['Hi']],
  ['j:body/following-sibling::*/preceding-sibling::*', ['<body>']],
  ['//@id[. = "inner"]/..', ['<message>']],
  ['*[local-name() = "received" and namespace-uri() = "urn:carbons"]', ['<received>']],
  ['self::*[contains(., "HiHallo")][not(j:subject = "no:prefix")]', ['<message>']],
  ['*/.. | .', ['<message>']],
  ['self::*[count(*/..) = 1]', ['<message>']],
  ['body', undefined],
  ['f:received', undefined],
  ['id("outer")', undefined],
])('%s finds %j', (expression, expected) => {
  const names = select(expression)?.map((node) =>
    typeof node === 'string' ? node : `<${node.name}>`,
  );
  expect(names).toEqual(expected);
});

test("the elements found are the stanza's own, and it stays as it was", () => {
  const before = serialize(element);
  expect(select('j:body')?.[0]).toBe(element.children[0]);
  expect(serialize(element)).toBe(before);
});

// At this width a quadratic step would outlast the test's time-out.
test('a very wide stanza is searched promptly', () => {
  const wide = parseXml(`<message>${'<a/>'.repeat(240_000)}</message>`);
  expect(select('*', wide)).toHaveLength(240_000);
});

test('a stanza inside another is the root of its own document', () => {
  const [inner] = select('//f:forwarded/j:message') ?? [];
  expect(select('/*/@id | ../../*', inner as typeof element)).toEqual(['inner']);
});

test.each([
  ['', 'unspecified'],
  ['./j:body[', 'parse error'],
  ['./z:body', 'the prefix "z"'],
  ['j:a[j:b or z:*]', 'the prefix "z"'],
  ['j:a/@constructor:b', 'the prefix "constructor"'],
  ['j:a[nope()]', 'Unknown function'],
  ['j:a[contains(.)]', 'expects'],
  ['j:a[$v]', 'Undeclared variable'],
  ['count(j:body)', 'a value instead of nodes'],
])('%j is refused before any stanza comes', (expression, reason) => {
  expect(() => xpath(expression, NAMESPACES)).toThrow(reason);
});

test('xpath guards are equal by expression and namespaces', () => {
  const guard = xpath('a:b', { a: 'n' });
  expect(guard.equals(xpath('a:b', { a: 'n' }))).toBe(true);
  expect(guard.equals(xpath('a:b', { a: 'm' }))).toBe(false);
  expect(guard.equals(xpath('a:c', { a: 'n' }))).toBe(false);
});

import { expect, test } from 'vitest';
import { Dispatcher } from '../../../../src/handlers/dispatcher';
import { child, type HasElement } from '../../../../src/stanza/xml/child';
import { parseXml } from '../../../../src/stanza/xml/parse-xml';

const element = parseXml('<message><a xmlns="n" id="1"><b/></a><a xmlns="m" id="2"/></message>');

test.each([
  ['a', 'm', ['2']],
  ['a', 'other', []],
  ['b', 'n', []],
])('child(%s, %s) hands over %j', (name, namespace, ids) => {
  const handlers = new Dispatcher<{ event: HasElement }>();
  const found: unknown[] = [];
  handlers.on('event', [child(name, namespace)], (_, { attrs }) => found.push(attrs.id));
  handlers.trigger('event', { element });
  expect(found).toEqual(ids);
});

test('child guards are equal by name and namespace', () => {
  expect(child('a', 'n').equals(child('a', 'n'))).toBe(true);
  expect(child('a', 'n').equals(child('a', 'm'))).toBe(false);
});

test('child never matches by name alone', () => {
  expect(() => child('a', '')).toThrow(TypeError);
});

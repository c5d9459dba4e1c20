import { expect, it } from 'vitest';
import { findAddressed, findName } from '../../../../src/features/notifications/name-search';
import { completionAt } from '../../../../webview/sending/completion';

it.each([
  ['ana', 'Ana, banana and @ANA', ['Ana', '@ANA']],
  ['ana', 'ana_b anaïs éana x@ana.org', []],
  ['a.b (c)', 'axb (c) or a.b (c)!', ['a.b (c)']],
  ['田中', '田中さん、こんにちは', ['田中']],
  ['😺', 'hi 😺', ['😺']],
  ['ana ❤', 'hi ana ❤\uFE0F!', ['ana ❤\uFE0F']],
])('the name %s in "%s"', (name, text, found) => {
  expect(findName(text, name).map((range) => text.slice(...range))).toEqual(found);
});

it.each([
  'CI passed: https://forge.example/ana/tools/pull/7',
  'https://ana.example.org',
  'https://example.org/?user=ana&x=1',
  'https://example.org/#ana',
  'https://social.example/@ana',
  '(see www.example.org/~ana)',
  'example.org/ana',
  'git@forge.example:ana/tools.git',
  'xmpp:ana@example.org',
  'write to ana@example.org',
  '/home/ana/notes',
  'C:\\Users\\ana',
  'ana.txt',
])('a name inside a link, an address or a path is no mention: %s', (text) => {
  expect(findName(text, 'ana')).toEqual([]);
});

it.each([
  'ana: https://forge.example/ana/tools',
  'https://example.org ana',
  '<https://example.org>ana',
  'https://example.org。ana',
  'Thanks, ana.',
  'ana...look',
  'Ask ana.Then go',
  'ana/ben: look',
  '@ben/@ana',
])('a name beside one is a mention: %s', (text) => {
  expect(findName(text, 'ana', () => ['Ana', 'Ben'])).toHaveLength(1);
});

it('a link that the user sends mentions nobody', () => {
  expect(findAddressed('https://social.example/@Ben', ['Ben'])).toEqual([]);
});

it('of two nicknames after an @, the longer is meant, and an address is none', () => {
  const found = findAddressed('@Ben B and @Ben, not me@Ben or @Benny', ['Ben', 'Ben B']);
  expect(found.map(({ nick }) => nick)).toEqual(['Ben B', 'Ben']);
});

it('completion starts after an @ that begins a word, and prefers the start of a name', () => {
  const nicks = () => ['Aleida', 'Léa', 'Ben'];
  expect(completionAt('hi @le there', 6, { nicks })).toMatchObject({
    start: 3,
    end: 6,
    choices: [{ nick: 'Léa' }, { nick: 'Aleida' }],
  });
  expect(completionAt('ana@le', 6, { nicks })).toBeUndefined();
});

it.each([
  ['ship it :tad', '🎉'],
  [':+1:', '👍'],
  ['a::b', undefined],
  ['at 10:30', undefined],
  ['nice :-D', undefined],
  ['`map(&:smile', undefined],
  ['```ruby\nputs :smile', undefined],
])('the emoji for "%s" is %s', (text, emoji) => {
  expect(completionAt(text, text.length, {})?.choices[0].text).toBe(emoji);
});

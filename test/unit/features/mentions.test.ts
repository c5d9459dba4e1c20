import { expect, it } from 'vitest';
import { findAddressed, findName } from '../../../src/features/name-search';
import { completionAt } from '../../../webview/completion';

it.each([
  ['ana', 'Ana, banana and @ANA', ['Ana', '@ANA']],
  ['ana', 'ana_b anaïs éana x@ana.org', []],
  ['a.b (c)', 'axb (c) or a.b (c)!', ['a.b (c)']],
  ['田中', '田中さん、こんにちは', ['田中']],
  ['😺', 'hi 😺', ['😺']],
])('the name %s in "%s"', (name, text, found) => {
  expect(findName(text, name).map((range) => text.slice(...range))).toEqual(found);
});

it('of two nicknames after an @, the longer is meant, and an address is none', () => {
  const found = findAddressed('@Ben B and @Ben, not me@Ben or @Benny', ['Ben', 'Ben B']);
  expect(found.map(({ nick }) => nick)).toEqual(['Ben B', 'Ben']);
});

it('completion starts after an @ that begins a word, and prefers the start of a name', () => {
  const nicks = () => ['Aleida', 'Léa', 'Ben'];
  expect(completionAt('hi @le there', 6, nicks)).toMatchObject({
    start: 3,
    end: 6,
    choices: [{ nick: 'Léa' }, { nick: 'Aleida' }],
  });
  expect(completionAt('ana@le', 6, nicks)).toBeUndefined();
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
  expect(completionAt(text, text.length, () => [])?.choices[0].text).toBe(emoji);
});

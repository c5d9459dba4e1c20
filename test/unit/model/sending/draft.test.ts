import { describe, expect, it } from 'vitest';
import { codeIn } from '../../../../src/model/code/snippet';
import { messageOf, readDraft, writeDraft } from '../../../../src/model/sending/draft';
import { withoutForbiddenCharacters } from '../../../../src/stanza/xml/element';

const SNIPPET = '`a.js:1` in shop\n```js\none();\n```';
const OUTPUT = '```\nFAIL\n```';

describe('a stored draft', () => {
  it.each(['', 'Why? \n', SNIPPET, 'Look:\n```js\nopen('])(
    'keeps %j apart from its cards',
    (words) => {
      for (const cards of [[], [SNIPPET, OUTPUT, 'Error: no code']])
        expect(readDraft(writeDraft({ words, cards }))).toEqual({ words, cards });
    },
  );

  it('is only the words while there is no card, as earlier versions have it', () => {
    const words = `Why?\n${SNIPPET}\n`;
    expect(writeDraft({ words, cards: [] })).toBe(words);
    expect(readDraft(words)).toEqual({ words, cards: [] });
  });

  it('is the message, for a version that knows no cards', () => {
    const draft = { words: 'Why?', cards: [SNIPPET, OUTPUT] };
    expect(withoutForbiddenCharacters(writeDraft(draft))).toBe(messageOf(draft));
  });

  it('gets no card from what is pasted', () => {
    expect(readDraft(writeDraft({ words: 'a\n\u001eb', cards: ['c\n\u001ed'] }))).toEqual({
      words: 'a\nb',
      cards: ['c\nd'],
    });
  });
});

describe('the message', () => {
  it.each([
    ['', ''],
    ['Why? \n', 'Why?\n'],
    ['use ``` for code', 'use ``` for code\n'],
    ['```\nmine\n```', '```\nmine\n```\n'],
    ['```js\nopen(', '```js\nopen(\n```\n'],
    ['````\nopen(', '````\nopen(\n````\n'],
  ])('has %j, and then each card on a new line', (words, above) => {
    expect(messageOf({ words, cards: [SNIPPET, OUTPUT] })).toBe(`${above}${SNIPPET}\n${OUTPUT}`);
  });

  it('keeps its cards whole under any three lines of fences and words', () => {
    const lines = ['', 'a', '```', '```js', '````', 'see ```', '> ```', '- ```', 'a``` b', '  ```'];
    const all = lines.flatMap((a) => lines.flatMap((b) => lines.map((c) => `${a}\n${b}\n${c}`)));
    const isWhole = (words) => {
      const [output, snippet] = codeIn({
        body: messageOf({ words, cards: [OUTPUT, SNIPPET] }),
      }).slice(-2);
      return (
        output.text === 'FAIL' && snippet?.text === 'one();' && snippet.source?.path === 'a.js'
      );
    };
    expect(all.filter((words) => !isWhole(words))).toEqual([]);
  });
});

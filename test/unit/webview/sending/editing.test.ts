import { describe, expect, it } from 'vitest';
import { completionAt } from '../../../../webview/sending/completion';
import { isInFence, toBlock, toggleMarker } from '../../../../webview/sending/editing';

/** The selection is written between ‹ and ›. */
function edited(marked, edit) {
  const [start, end] = [marked.indexOf('‹'), marked.indexOf('›') - 1];
  const before = marked.replace(/[‹›]/g, '');
  const { selection, ...change } = edit(before, { start, end });
  const after = before.slice(0, change.start) + change.text + before.slice(change.end);
  return `${after.slice(0, selection.start)}‹${after.slice(selection.start, selection.end)}›${after.slice(selection.end)}`;
}

it.each([
  ['a ‹big deal ›here', '*', 'a *‹big deal›* here'],
  ['a *‹big›* deal', '*', 'a ‹big› deal'],
  ['a ‹_big_› deal', '_', 'a ‹big› deal'],
  ['a b‹›ig deal', '`', 'a `‹big›` deal'],
  ['un‹believ›able', '*', '*‹unbelievable›*'],
  ['snake_ca‹›se_name', '_', '_‹snake_case_name›_'],
  ['a.user_na‹›me', '`', 'a.`‹user_name›`'],
  ["don't‹›", '*', "*‹don't›*"],
  ['foo.‹bar›()', '*', '*‹foo.bar›*()'],
  ['你‹好›世', '*', '你**‹好›**世'],
  ['**bo‹›ld**', '*', '‹bold›'],
  ['‹*a*\n*b*›', '*', '‹a\nb›'],
  ['‹- a\n- b›', '*', '‹- *a*\n- *b*›'],
  ['a *‹›*', '*', 'a ‹›'],
  ['a ‹›', '*', 'a *‹›*'],
  ['‹a\n\n  b›', '_', '‹_a_\n\n  _b_›'],
  ['see ‹a\n  b›', '`', 'see \n```\na\n  b\n```\n‹›'],
])('%j marked with %s is %j', (before, marker, after) => {
  expect(edited(before, (text, range) => toggleMarker(text, range, marker))).toBe(after);
});

it('pasted code becomes a block on lines of its own', () => {
  expect(edited('so: ‹a();\n›', (text, range) => toBlock(text, range, 'js'))).toBe(
    'so: \n```js\na();\n```\n‹›',
  );
});

it.each([
  ['```js', true],
  ['```', true],
  ['look: ```js', true],
  ['```\na\n\n  b', true],
  ['> ```\n> a', true],
  ['1. a\n   ```sh\n   b', true],
  ['````\n```\na\n```', true],
  ['```\na\n```\nand ```', true],
  ['```\na\n```', false],
  ['```\na```', false],
  ['```npm test```', false],
  ['use ``` for code', false],
  ['- ```js', true],
  ['it starts with (```).', false],
  ['plain', false],
])('after %j, a new line is code: %s', (before, isOpen) => expect(isInFence(before)).toBe(isOpen));

describe('completion', () => {
  const paths = (typed) => ['src/retry.ts', 'Makefile'].filter((path) => path.includes(typed));
  const offered = (text, isRoom = true) =>
    completionAt(text, text.length, { isRoom, paths })?.choices.map((choice) => choice.text.trim());

  it('lists the commands with their help, those that apply first, at the start of a message only', () => {
    expect(offered('/').join(' ')).toBe(
      '/me /topic /invite /join /leave /nick /status /mute /unmute /search',
    );
    expect(offered('/', false).join(' ')).toBe(
      '/me /join /status /mute /unmute /search /topic /invite /leave /nick',
    );
    expect(completionAt('/to', 3, { isRoom: true }).choices[0].detail).toBe(
      "Set the room's subject",
    );
    expect(['/usr', '/me/', 'a /me'].map((text) => offered(text))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('makes a reference of a file, but leaves issues, headings and comments alone', () => {
    expect(offered('see #')).toEqual(['`src/retry.ts`', '`./Makefile`']);
    expect(offered('(#retr')).toEqual(['`src/retry.ts`']);
    for (const text of ['#12', '##', '# ', 'C#', '```sh\n#']) expect(offered(text)).toBeUndefined();
  });
});

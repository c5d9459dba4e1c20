import { expect, it } from 'vitest';
import { exportConversation } from '../../../src/view/export';
import { onlineDirectory } from '../../support/directory';

const BEN = 'ben@example.test';

async function exported({ directory, account }, format) {
  let text = '';
  for await (const piece of exportConversation(directory, account, BEN, format)) text += piece;
  return text;
}

it('JSON Lines has every message once, oldest first, across pages', async () => {
  const context = await onlineDirectory();
  const bodies = Array.from({ length: 1000 }, (_, n) => `"${n}"\n😺`);
  await context.receive(BEN, ...bodies);
  const lines = (await exported(context, 'jsonl'))
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map(({ body }) => body)).toEqual(bodies);
  expect(lines[0]).toMatchObject({
    from: BEN,
    direction: 'in',
    sentAt: expect.stringMatching(/Z$/),
  });
});

it("in Markdown, other people's text stays text, and code stays code", async () => {
  const context = await onlineDirectory(`<item jid="${BEN}" name="&lt;b>Ben*"/>`);
  await context.receive(
    BEN,
    '# Hi\n![x](https://example.org/a.png) &lt;img>&#13;1. a\n```js\n````\n&lt;b>\n```\n> **You**',
  );
  expect(
    (await exported(context, 'markdown')).replace(/\d{4}-\d\d-\d\d \d\d:\d\d/, 'TIME').split('\n'),
  ).toEqual([
    '# \\<b\\>Ben\\*',
    '',
    '**\\<b\\>Ben\\*** (TIME)',
    '',
    '> \\# Hi  ',
    '> \\!\\[x\\](https://example.org/a.png) \\<img\\> 1. a  ',
    '> `````js',
    '> ````',
    '> <b>',
    '> `````',
    '> > \\*\\*You\\*\\*  ',
    '> ',
    '',
    '',
  ]);
});

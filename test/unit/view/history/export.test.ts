import { expect, it } from 'vitest';
import { exported, onlineDirectory } from '../../../support/directory';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';

it('JSON Lines has every message once, oldest first, across pages', async () => {
  const context = await onlineDirectory();
  const bodies = Array.from({ length: 1000 }, (_, n) => `"${n}"\n😺`);
  await context.receive(BEN, ...bodies);
  const lines = (await exported(context, BEN, 'jsonl'))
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

it('JSON Lines has the fields that the manual names', async () => {
  const context = await onlineDirectory();
  const parts = [
    '<subject>s</subject><thread>t</thread><body>b</body>',
    '<x xmlns="jabber:x:oob"><url>https://example.test/a</url></x>',
    '<x xmlns="jabber:x:data" type="form"><field var="a"/></x>',
    '<source xmlns="urn:natter:code:0" block="0" path="a" start="1"/>',
  ];
  context.client.write(
    [
      parts.join(''),
      '<body>wrong</body>',
      '<retract xmlns="urn:xmpp:message-retract:1" id="1"/>',
      '<reactions xmlns="urn:xmpp:reactions:0" id="0"><reaction>👍</reaction></reactions>',
    ]
      .map((inner, id) => `<message from="${BEN}" type="chat" id="${id}">${inner}</message>`)
      .join(''),
  );
  await eventually(() => context.account.all(BEN)).toMatchObject([{ reactions: [{}] }, {}]);
  const lines = (await exported(context, BEN, 'jsonl')).trimEnd().split('\n');
  const always = 'id conversation from direction type sentAt status edited body';
  expect(lines.map((line) => new Set(Object.keys(JSON.parse(line))))).toEqual(
    ['subject thread reactions file form sources', 'retracted'].map(
      (more) => new Set(`${always} ${more}`.split(' ')),
    ),
  );
});

it("in Markdown, other people's text stays text, and code stays code", async () => {
  const context = await onlineDirectory(`<item jid="${BEN}" name="&lt;b>Ben*"/>`);
  await context.receive(
    BEN,
    '# Hi\n![x](https://example.org/a.png) &lt;img>&#13;1. a\n```js\n````\n&lt;b>\n```\n> **You**',
  );
  expect(
    (await exported(context, BEN, 'markdown'))
      .replace(/\d{4}-\d\d-\d\d \d\d:\d\d/, 'TIME')
      .split('\n'),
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

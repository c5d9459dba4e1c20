import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ringsFor } from '../../../../src/model/messages/call';
import { scriptedAccount } from '../../../support/account';
import { notifierOn, onlineDirectory } from '../../../support/directory';
import { body, deliver, propose, signal } from '../../../support/messages/parts';
import { replaces } from '../../../support/messages/wire';
import { orders } from '../../../support/orders';

const [ANA, BEN] = ['ana@example.test', 'ben@example.test'];

const from = (sender, inner, id = '') =>
  `<message xmlns="jabber:client" from="${sender}/x" to="${ANA}" type="chat" ${id && `id="${id}"`}>${inner}</message>`;
/** What the user's phone has sent. */
const toward = (other, inner) =>
  `<message from="${ANA}"><sent xmlns="urn:xmpp:carbons:2"><forwarded xmlns="urn:xmpp:forward:0"><message xmlns="jabber:client" from="${ANA}/phone" to="${other}" type="chat">${inner}</message></forwarded></sent></message>`;
const ago = (seconds) =>
  `<delay xmlns="urn:xmpp:delay" stamp="${new Date(Date.now() - seconds * 1000).toISOString()}"/>`;
const reason = (name) => `<reason xmlns="urn:xmpp:jingle:1"><${name}/></reason>`;

const STEPS = {
  calls: (other, id) => from(other, propose(id)),
  'calls with video': (other, id) => from(other, propose(id, 'video')),
  'called long ago': (other, id) => from(other, propose(id) + ago(91)),
  'gives up': (other, id) => from(other, signal('retract', id)),
  'times out': (other, id) => from(other, signal('finish', id, reason('expired'))),
  'hangs up': (other, id) => from(other, signal('finish', id, reason('success'))),
  'makes way': (other, id) => from(other, signal('retract', id, '<tie-break/>')),
  answers: (other, id) => from(other, signal('proceed', id)),
  declines: (other, id) => from(other, signal('reject', id)),
  'I call': (other, id) => toward(other, propose(id)),
  'I give up': (other, id) => toward(other, signal('retract', id)),
  'my phone rings': (other, id) => toward(other, signal('ringing', id)),
  'I answer': (other, id) => toward(other, signal('proceed', id)),
  'I decline': (other, id) => toward(other, signal('reject', id)),
  'I tell myself that I answer': (_, id) => from(ANA, signal('accept', id)),
  'I tell myself that I decline': (_, id) => from(ANA, signal('reject', id)),
  'someone else gives up': (_, id) => from('eve@example.test', signal('retract', id)),
};

it('a call is one message, which says the same whatever the order of its signals', async () => {
  const cases = [
    [['calls', 'my phone rings'], 'Incoming call', true],
    [['calls', 'calls', 'gives up'], 'Missed call', true],
    [['calls with video', 'gives up'], 'Missed video call', true],
    [['calls', 'times out'], 'Missed call', true],
    [['called long ago'], 'Missed call', true],
    [['calls', 'I answer'], 'Call answered on another device', false],
    [['calls', 'I answer', 'gives up'], 'Call answered on another device', false],
    [['calls', 'I answer', 'times out'], 'Call ended', false],
    [['calls', 'I decline', 'gives up'], 'Call declined on another device', false],
    [['calls', 'I tell myself that I answer'], 'Call answered on another device', false],
    [['calls', 'I tell myself that I decline'], 'Call declined on another device', false],
    [['calls', 'makes way'], 'Call ended', true],
    [['calls', 'answers', 'someone else gives up'], 'Incoming call', true],
    [['I call'], 'Calling from another device', false],
    [['I call', 'I give up'], 'Your call was not answered', false],
    [['I call', 'declines'], 'Your call was declined', false],
    [['I call', 'answers'], 'Your call was answered', false],
    [['I call', 'answers', 'hangs up'], 'Call ended', false],
  ]
    .flatMap(([steps, ...rest]) => orders(steps).map((order) => [order, ...rest]))
    .map(([steps, text, unread], n) => ({ steps, text, unread, other: `p${n}@example.test` }));
  const context = await scriptedAccount();
  await deliver(
    context,
    ...cases.flatMap(({ steps, other }, id) => steps.map((step) => STEPS[step](other, id))),
  );
  for (const { steps, text, unread, other } of cases)
    expect
      .soft(await context.account.all(other), steps.join())
      .toMatchObject([{ body: text, unread }]);
  expect(await context.account.all(ANA)).toEqual([]);
});

it('a call has its length and its words, and takes no edit', async () => {
  const context = await scriptedAccount();
  await deliver(
    context,
    from(BEN, body('About the release') + propose('c') + ago(400), 'm'),
    toward(BEN, signal('proceed', 'c') + ago(390)),
    from(BEN, signal('finish', 'c') + ago(90)),
    from(BEN, body('Missed call') + replaces('natter:call c')),
  );
  expect((await context.account.all(BEN))[0]).toMatchObject({
    body: 'Call ended',
    edited: false,
    isReferable: false,
    call: { state: 'ended', seconds: 300, note: 'About the release' },
  });
});

it('a file transfer, a bounce and a signal with no proposal are no calls', async () => {
  const context = await scriptedAccount();
  const transfer = '<description xmlns="urn:xmpp:jingle:apps:file-transfer:5"/>';
  await deliver(
    context,
    from(BEN, signal('propose', 'f', transfer)),
    from(BEN, propose('b')).replace('"chat"', '"error"'),
    from(BEN, signal('retract', 'r')),
  );
  expect(await context.account.all(BEN)).toEqual([]);
});

it("a server's clock that is ahead does not make a call ring for longer", () => {
  expect(ringsFor(Date.now() + 2 ** 32)).toBe(90_000);
});

it('reading a call tells the sender of the message before it, and nothing answers the call', async () => {
  const context = await onlineDirectory(`<item jid="${BEN}" subscription="both"/>`);
  const asks = '<request xmlns="urn:xmpp:receipts"/><markable xmlns="urn:xmpp:chat-markers:0"/>';
  await deliver(context, from(BEN, body('Free?'), 'words'), from(BEN, propose('c') + asks, 'call'));
  await context.account.markRead(BEN);
  await context.client.wrote(/<displayed [^>]*id="words"/);
  expect(context.client.text).not.toMatch(/jingle|id="call"/);
});

describe('the user is told', () => {
  const CALLING = 'Ben is calling. Natter cannot take calls: answer on another device.';

  async function notifying() {
    const { directory, client, account } = await onlineDirectory(`<item jid="${BEN}" name="Ben"/>`);
    const shown = [];
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    notifierOn(directory, shown);
    const hear = (stanza) =>
      new Promise((resolve) => {
        const listener = directory.listen(
          ({ kind }) => kind === 'messages' && resolve(listener.dispose()),
        );
        client.write(stanza);
      });
    return { shown, hear, account };
  }

  it.each([
    ['the caller gives up', from(BEN, signal('retract', 'c')), ['Ben: Missed call']],
    ['nothing more is heard', undefined, ['Ben: Missed call']],
    ['they answer on the phone', toward(BEN, signal('proceed', 'c')), []],
    ['they decline on the phone', toward(BEN, signal('reject', 'c')), []],
  ])('of a call, and of what follows when %s', async (_, next, after) => {
    const { shown, hear } = await notifying();
    await hear(from(BEN, propose('c')));
    expect(shown).toEqual([CALLING]);
    if (next) await hear(next);
    vi.advanceTimersByTime(200_000);
    expect(shown.slice(1)).toEqual(after);
  });

  it('of a call at once, though a message came just before, but not of a flood of calls', async () => {
    const { shown, hear } = await notifying();
    await hear(from(BEN, body('Free?')));
    for (const id of ['c', 'd', 'e']) await hear(from(BEN, propose(id)));
    expect(shown).toEqual(['Ben: Free?', CALLING]);
  });

  it('of an old call only that it was missed', async () => {
    const { shown, hear } = await notifying();
    await hear(from(BEN, propose('c') + ago(600)));
    expect(shown).toEqual(['Ben: Missed call']);
  });
});

import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { nextUnread } from '../../../../src/view/notifications/switcher';
import { notifierOn, onlineDirectory } from '../../../support/directory';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';

async function notifying(options = {}) {
  const context = await onlineDirectory(`<item jid="${BEN}" name="Ben"/>`);
  const shown = [];
  const inView = new Set();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  notifierOn(context.directory, shown, {
    isInView: ({ conversation }) => inView.has(conversation),
    ...options,
  });
  return { ...context, shown, inView };
}

describe('notifications', () => {
  it('come once per conversation in ten seconds, and the next sums up', async () => {
    const { receive, shown } = await notifying();
    for (const body of ['one', 'two', 'three']) await receive(BEN, body);
    await receive('cat@example.test', 'hello');
    vi.advanceTimersByTime(9_999);
    expect(shown).toEqual(['Ben: one', 'cat@example.test: hello']);
    vi.advanceTimersByTime(60_000);
    expect(shown.slice(2)).toEqual(['Ben (2 new messages): three']);
  });

  it('wait until all that was missed is fetched, and leave out what was answered elsewhere', async () => {
    const { receive, shown, directory, account } = await notifying();
    // The end of the account's own sync would overwrite the state.
    await account.synced();
    directory.sync = { phase: 'catching-up' };
    await receive(BEN, 'one');
    await receive(BEN, 'two');
    await receive('cat@example.test', 'answered');
    await account.markRead('cat@example.test');
    directory.sync = { phase: 'idle' };
    directory.redraw();
    expect(shown).toEqual(['Ben (2 new messages): two']);
  });

  it("do not come for what is in view, what was read meanwhile, or the user's own", async () => {
    const { receive, shown, inView, account } = await notifying();
    await account.send(BEN, 'mine');
    inView.add(BEN);
    await receive(BEN, 'seen');
    inView.clear();
    await receive(BEN, 'told');
    await receive(BEN, 'held');
    await account.markRead(BEN);
    vi.advanceTimersByTime(60_000);
    expect(shown).toEqual(['Ben: told']);
  });
});

describe('rules and Do Not Disturb', () => {
  it('a rule mutes, notifies against the setting, or marks one message as read', async () => {
    const rules = ['mute', 'notify', 'markRead'].map((then) => ({ when: [{ body: then }], then }));
    const { receive, shown, account } = await notifying({ rules });
    await account.setNotify('cat@example.test', 'never');
    await receive(BEN, 'mute', 'markRead');
    await receive('cat@example.test', 'other', 'notify');
    expect(shown).toEqual(['cat@example.test: notify']);
    expect((await account.all(BEN)).map(({ unread }) => unread)).toEqual([true, false]);
  });

  it('the sender is not told of a message that a rule marks as read', async () => {
    const { directory, account, client } = await onlineDirectory(
      `<item jid="${BEN}" subscription="both"/>`,
    );
    const notifier = notifierOn(directory, [], {
      rules: [{ when: [{ body: 'noise' }], then: 'markRead' }],
    });
    onTestFinished(() => notifier.dispose());
    const unread = async () => (await account.all(BEN)).map((one) => one.unread);
    client.write(`<message from="${BEN}" id="noise"><body>noise</body></message>`);
    await eventually(unread).toEqual([false]);
    client.write(`<message from="${BEN}" id="news"><body>news</body></message>`);
    await eventually(unread).toEqual([false, true]);
    await account.markRead(BEN);
    await client.wrote(/<displayed [^>]*id="news"/);
    expect(client.text).not.toContain('id="noise"');
  });

  it('notifications are held, and summed up without what was read meanwhile', async () => {
    let isSilenced = false;
    const { receive, shown, account, directory } = await notifying({
      isSilenced: () => isSilenced,
    });
    await account.setStatus({ availability: 'dnd' });
    await receive(BEN, 'one', 'two');
    await receive('cat@example.test', 'three');
    await receive('dan@example.test', 'read');
    await account.markRead('dan@example.test');
    isSilenced = true;
    await account.setStatus({ availability: 'online' });
    await receive(BEN, 'four');
    vi.advanceTimersByTime(60_000);
    expect(shown).toEqual([]);
    isSilenced = false;
    directory.redraw();
    directory.redraw();
    expect(shown).toEqual([
      '4 messages came during Do Not Disturb: Ben (3), cat@example.test (1).',
    ]);
  });

  it('Next Unread leaves the conversation that the user is in, and skips a muted one', async () => {
    const { receive, account, directory } = await notifying();
    for (const name of ['ben', 'cat', 'dan']) await receive(`${name}@example.test`, 'hello');
    await account.setNotify('dan@example.test', 'never');
    const from = (name) =>
      nextUnread([directory], { account: account.jid, address: `${name}@example.test` });
    expect([from('ben').address, from('cat').address]).toEqual(['cat@example.test', BEN]);
  });
});

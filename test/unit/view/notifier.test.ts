import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Notifier } from '../../../src/view/notifier';
import { onlineDirectory } from '../../support/directory';

const BEN = 'ben@example.test';

async function notifying() {
  const context = await onlineDirectory(`<item jid="${BEN}" name="Ben"/>`);
  const shown = [];
  const inView = new Set();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  new Notifier(context.directory, {
    isInView: (address) => inView.has(address),
    show: ({ text }) => shown.push(text),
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

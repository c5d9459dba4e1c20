import { describe, expect, it } from 'vitest';
import { FormHost } from '../../../../src/view/forms/form-host';
import { numbers } from '../../../support/account';
import { onlineDirectory } from '../../../support/directory';
import { openPanel } from '../../../support/panel';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';

describe('a panel', () => {
  it('opens at the first unread message, and counts as read only what was seen in view', async () => {
    const context = await onlineDirectory();
    await context.receive(BEN, ...numbers(0, 200));
    await context.account.markRead(BEN, (await context.account.all(BEN))[99].id);
    const panel = await openPanel(context);
    expect(panel.bodies()).toEqual(numbers(50, 151));
    expect(panel.state.firstUnread).toBe(panel.state.page.messages[50].id);

    panel.host.receive({ kind: 'seen', id: panel.state.page.messages[70].id });
    panel.host.inView = true;
    panel.host.receive({ kind: 'seen', id: panel.state.page.messages[59].id });
    await eventually(() => context.directory.unread).toBe(90);
  });

  it('slides over a long history with no gap, and holds a bounded part of it', async () => {
    const context = await onlineDirectory();
    await context.receive(BEN, ...numbers(0, 520));
    await context.account.markRead(BEN);
    const panel = await openPanel(context);
    while (panel.state.page.hasOlder) await panel.load('older');
    expect(panel.bodies()).toEqual(numbers(0, 300));

    await context.receive(BEN, '520');
    while (panel.state.page.hasNewer) await panel.load('newer');
    expect(panel.bodies()).toEqual(numbers(221, 521));
  });

  it('finds in its own conversation, newest first, 1,000 at most', async () => {
    const context = await onlineDirectory();
    await context.receive(BEN, ...numbers(0, 1001).map((n) => `word ${n}`));
    await context.receive('cat@example.test', 'word');
    const panel = await openPanel(context);
    panel.host.receive({ kind: 'find', text: 'word' });
    const ids = (await context.account.all(BEN)).map(({ id }) => id);
    await eventually(() => panel.posted.find(({ kind }) => kind === 'found')?.ids).toEqual(
      ids.slice(1).reverse(),
    );
  });

  it('gives back what could not be sent', async () => {
    const panel = await openPanel(await onlineDirectory());
    const text = 'x'.repeat(70_000);
    panel.host.receive({ kind: 'send', text });
    await eventually(() => panel.state.error).toMatch(/Not sent.*limit for one message is 64 KiB/);
    expect(panel.posted.find(({ kind }) => kind === 'error').unsent).toBe(text);
  });

  it('keeps what its draft replies to, until that is deleted', async () => {
    const context = await onlineDirectory();
    await context.receive(BEN, 'which one?');
    const [{ id }] = await context.account.all(BEN);
    (await openPanel(context)).host.receive({
      kind: 'draft-target',
      target: { kind: 'reply', id },
    });
    await eventually(() => context.account.draftTarget(BEN)).toBeDefined();
    expect((await openPanel(context)).state.target).toMatchObject({
      kind: 'reply',
      message: { id },
    });
    await context.account.clearHistory(BEN);
    expect((await openPanel(context)).state.target).toBeUndefined();
  });

  it('keeps its draft when it is closed, until that is sent', async () => {
    const context = await onlineDirectory();
    const first = await openPanel(context);
    first.host.receive({ kind: 'draft', text: 'half a\nthought' });
    first.host.dispose();
    const second = await openPanel(context);
    expect(second.posted.find(({ kind }) => kind === 'start').draft).toBe('half a\nthought');
    second.host.receive({ kind: 'send', text: 'a whole one' });
    await eventually(() => context.account.draft(BEN)).toBe('');
  });

  it("keeps its draft through another window's send, and through the account's being away", async () => {
    const context = await onlineDirectory();
    const { directory, account } = context;
    const [mine, other] = [await openPanel(context), await openPanel(context)];
    mine.host.receive({ kind: 'draft', text: 'long thought' });
    await eventually(() => account.draft(BEN)).toBe('long thought');
    other.host.receive({ kind: 'draft', text: 'ok' });
    other.host.receive({ kind: 'send', text: 'ok' });
    await eventually(() => account.draft(BEN)).toBe('');
    mine.host.dispose();
    await eventually(() => account.draft(BEN)).toBe('long thought');

    directory.follow({ address: account.jid });
    other.host.receive({ kind: 'draft', text: 'given back' });
    directory.follow({ address: account.jid, account });
    await eventually(() => other.posted.findLast(({ kind }) => kind === 'start').draft).toBe(
      'given back',
    );
  });

  it('starts once it can, if it could not at first', async () => {
    const context = await onlineDirectory();
    const { draft } = context.account;
    context.account.draft = async () => {
      context.account.draft = draft;
      setImmediate(() => context.directory.follow(context.directory.accountState));
      throw new Error('Not now.');
    };
    expect((await openPanel(context)).state.error).toBeUndefined();
  });

  it('is not obeyed when it says something malformed', async () => {
    const context = await onlineDirectory();
    const panel = await openPanel(context);
    for (const input of [
      null,
      'send',
      { kind: 'send' },
      { kind: 'send', text: 7 },
      { kind: 'close' },
    ])
      panel.host.receive(input);
    panel.host.receive({ kind: 'send', text: 'only this', to: 'eve@example.test' });
    await eventually(panel.bodies).toEqual(['only this']);
    expect(panel.state.error).toBeUndefined();
  });
});

it("closing the panel of a bot's command cancels the command", async () => {
  const { account, client } = await onlineDirectory('', (iq) =>
    iq.includes('<command')
      ? '<command xmlns="http://jabber.org/protocol/commands" sessionid="s" status="executing"/>'
      : undefined,
  );
  const command = { address: `${BEN}/bot`, node: 'deploy', name: 'Deploy' };
  const task = {
    first: await account.runCommand(command),
    next: (answer) => account.runCommand(command, answer),
  };
  new FormHost(task, { post: () => undefined, close: () => undefined }).dispose();
  await client.wrote('sessionid="s" action="cancel"');
});

import { describe, expect, it, onTestFinished } from 'vitest';
import { SILENT } from '../../../../src/model/log';
import { writeDraft } from '../../../../src/model/sending/draft';
import { Directories } from '../../../../src/view/directories';
import { Rules } from '../../../../src/view/notifications/rules';
import { Stage } from '../../../../src/view/panel/stage';
import { Visits } from '../../../../src/view/panel/visits';
import { STARTING } from '../../../../src/windows/window-state';
import { INITIAL, reduce } from '../../../../webview/state';
import { exampleIn } from '../../../support/examples';
import { stanzaId } from '../../../support/messages/wire';
import { joinScriptedRoom } from '../../../support/scripted/joined-room';
import { ROOM, said } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

const [BEN, CAT] = ['ben@example.test', 'cat@example.test'];

/** A stage for an account that is in a room, with each pane's state as the page would have it. */
async function staged({ accounts = [], ...options } = {}) {
  const { account, client } = await joinScriptedRoom({
    features: ['urn:xmpp:sid:0'],
    hasArchive: true,
    instead: (iq) =>
      iq.includes('jabber:iq:roster')
        ? `<query xmlns="jabber:iq:roster"><item jid="${BEN}" name="Ben Okri"/></query>`
        : undefined,
    ...options,
  });
  const directories = new Directories(SILENT);
  const all = [account, ...accounts].map((one) => ({ address: one.jid, account: one }));
  directories.follow({ ...STARTING, isReady: true, accounts: all });
  const page = { scene: undefined, states: new Map(), inbox: {}, questions: [], errors: [] };
  const stage = new Stage({
    directories,
    visits: new Visits(),
    locale: 'en',
    rules: new Rules(() => undefined),
    settings: () => ({ sendsWithCtrl: false, forges: {} }),
    confirm: async (question) => (page.questions.push(question), false),
    onLateError: (text) => page.errors.push(text),
    post({ pane, ...message }) {
      if (message.kind === 'scene') page.scene = message;
      else if (!page.scene.saved.address) page.inbox[message.kind] = message;
      else {
        const thread = pane === page.scene.thread?.pane ? page.scene.thread.root : undefined;
        page.states.set(pane, reduce(page.states.get(pane) ?? { ...INITIAL, thread }, message));
      }
    },
  });
  onTestFinished(() => stage.dispose());
  stage.receive({ kind: 'loaded' });
  stage.setInView(true);
  const main = () => page.states.get(page.scene.main);
  return {
    ...{ account, client, stage, page, main },
    thread: () => page.states.get(page.scene.thread?.pane),
    post: (request, pane = page.scene.main) => stage.receive({ ...request, pane }),
    async show(address) {
      stage.show({ account: account.jid, address });
      await eventually(() => main()?.started).toBe(true);
      return page.scene.main;
    },
    /** Has someone say each in the room, under its text as its id. Gives the last. */
    async hear(nick, bodies, inner = '') {
      client.write(
        bodies
          .map((body) => said(nick, `<body>${body}</body>${stanzaId(ROOM, body)}${inner}`))
          .join(''),
      );
      await eventually(() => account.bodies(ROOM)).toContain(bodies.at(-1));
      return (await account.all(ROOM)).at(-1);
    },
  };
}

const within = (root) => `<thread>${root}</thread><reply xmlns="urn:xmpp:reply:0" id="${root}"/>`;
const bodiesIn = (state) => state?.page.messages.map(({ body }) => body);

it('what the page posts in the moment of a switch goes where it was written', async () => {
  const { account, stage, page, post, show } = await staged();
  const bens = await show(BEN);
  stage.show({ account: account.jid, address: CAT });
  post({ kind: 'send', text: 'for Ben' }, bens);
  await eventually(() => account.bodies(BEN)).toEqual(['for Ben']);
  post({ kind: 'send', text: 'x'.repeat(70_000) }, bens);
  await eventually(async () => (await account.draft(BEN)).length).toBe(70_000);
  expect([await account.bodies(CAT), await account.draft(CAT)]).toEqual([[], '']);
  expect(page.errors).toEqual([expect.stringContaining('Not sent.')]);
});

describe('a thread', () => {
  it("in the manual's example is shown in the room too", async () => {
    const { client, account, hear } = await staged();
    const { id } = await hear('ben', ['7cf1']);
    client.write(exampleIn('docs/threads.md', 'xml').replace(/to=".*?"/, `from="${ROOM}/cat"`));
    await eventually(() => account.history(ROOM, { skipFolded: true })).toMatchObject([
      { replies: { count: 1 } },
      { body: 'If the tests pass.', inThreadOf: id },
    ]);
  });

  it('opens for a jump to a folded message, before anything in the room counts as seen', async () => {
    const { account, stage, page, main, thread, hear } = await staged();
    await hear('ben', ['root']);
    const { id } = await hear('cat', ['@ana'], within('root'));
    stage.show({ account: account.jid, address: ROOM }).goTo(id);
    expect(main().inView).toBe(false);
    await eventually(() => main().inView).toBe(true);
    expect(page.scene.thread).toBeDefined();
    await eventually(() => thread()?.marked).toBe(id);
    expect([bodiesIn(main()), bodiesIn(thread())]).toEqual([['root'], ['root', '@ana']]);
    expect(main().unreadInThread.id).toBe(id);
  });

  it('is open again on coming back, unless there is something new to read', async () => {
    const { account, page, post, show, hear } = await staged();
    const { id } = await hear('ben', ['root']);
    await account.markRead(ROOM);
    await show(ROOM);
    post({ kind: 'open-thread', id });
    await show(BEN);
    await show(ROOM);
    expect(page.scene.thread.root).toBe(id);
    await show(BEN);
    await hear('ben', ['news']);
    await show(ROOM);
    expect(page.scene.thread).toBeUndefined();
  });
});

it('a contact has their name in a room, and whoever else takes it has their address beside it', async () => {
  const { client, main, show } = await staged();
  await show(ROOM);
  const enters = (nick, address) =>
    `<presence from="${ROOM}/${nick}"><x xmlns="http://jabber.org/protocol/muc#user"><item role="participant" affiliation="none" jid="${address}/r"/></x></presence>`;
  client.write(enters('b0b', BEN) + enters('ben okri', 'eve@example.test') + enters('cat', CAT));
  await eventually(() => [...main().names]).toEqual([
    ['b0b', 'Ben Okri'],
    ['ben okri', 'ben okri (eve@example.test)'],
  ]);
});

it.each([
  [8, '@all hello', []],
  [9, '@here hello, and `@all`', []],
  [9, '@all hello', ['Notify everyone in Team?']],
])('with %i others in the room, %j asks %j', async (others, text, questions) => {
  const { account, page, main, post, show } = await staged({ others });
  await show(ROOM);
  post({ kind: 'send', text });
  await eventually(async () => main().error ?? (await account.bodies(ROOM))[0]).toBeDefined();
  expect([page.questions, await account.bodies(ROOM)]).toEqual([
    questions,
    questions.length > 0 ? [] : [text],
  ]);
});

describe('the Inbox', () => {
  const rowsOf = (page) =>
    page.inbox.rows?.rows.map(({ kind, who, text, via }) => [kind, who, text, via]);

  it('has every account, and nothing that is muted', async () => {
    const other = await joinScriptedRoom();
    const home = Object.assign(Object.create(other.account), { jid: 'home@example.test' });
    const { account, client, stage, page, hear } = await staged({ accounts: [home] });
    stage.showInbox();
    await hear('cat', ['hello ana']);
    await eventually(() => rowsOf(page)).toHaveLength(1);
    other.client.write(`<message from="${CAT}"><body>at home</body></message>`);
    client.write(`<message from="${BEN}"><body>at work</body></message>`);
    await eventually(() => rowsOf(page).sort()).toEqual([
      ['direct', 'Ben Okri', 'at work', account.jid],
      ['direct', CAT, 'at home', home.jid],
      ['mention', 'cat', 'hello ana', account.jid],
    ]);
    await account.muteUntil(BEN, Date.now() + 60_000);
    await eventually(() => rowsOf(page)).toHaveLength(2);
  });

  it('keeps an older mention when a newer one is opened', async () => {
    const { account, stage, page, post, show, hear } = await staged();
    const older = await hear('cat', ['first, ana']);
    const newer = await hear('cat', ['second, ana']);
    await show(ROOM);
    post({ kind: 'seen', id: newer.id, only: [newer.id] });
    await eventually(async () => (await account.message(newer.id)).unread).toBe(false);
    stage.showInbox();
    await eventually(() => page.inbox.rows?.rows).toMatchObject([{ id: older.id }]);
  });

  it("writes a reply as its thread's draft, until it is sent", async () => {
    const { account, stage, page, post, hear } = await staged();
    const root = await hear('ben', ['root']);
    const { id } = await hear('cat', ['@ana'], within('root'));
    await account.saveDraft(ROOM, 'begun', root.id);
    stage.showInbox();
    const item = { account: account.jid, id, of: 'thread' };
    post({ kind: 'answer', ...item });
    await eventually(() => page.inbox.draft?.text).toBe('begun');
    post({ kind: 'draft', text: 'begun here' });
    await eventually(() => account.draft(ROOM, root.id)).toBe('begun here');
    post({ kind: 'reply', ...item, text: 'begun here' });
    await eventually(() => page.inbox.rows.rows).toEqual([]);
    expect((await account.all(ROOM)).at(-1)).toMatchObject({
      body: 'begun here',
      inThreadOf: root.id,
    });
    expect(await account.draft(ROOM, root.id)).toBe('');
  });

  it("shows a draft's cards as the text that they are sent as", async () => {
    const { account, stage, page, post, hear } = await staged();
    const { id } = await hear('cat', ['@ana']);
    await account.saveDraft(ROOM, writeDraft({ words: 'See', cards: ['```\nFAIL\n```'] }));
    stage.showInbox();
    post({ kind: 'answer', account: account.jid, id, of: 'mention' });
    await eventually(() => page.inbox.draft?.text).toBe('See\n```\nFAIL\n```');
  });
});

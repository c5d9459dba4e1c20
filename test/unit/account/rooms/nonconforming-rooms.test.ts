/** Rooms and gateways that answer less, later or otherwise than they should. */
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { scriptedAccount } from '../../../support/account';
import {
  bounce,
  delayedTo,
  originId,
  reacts,
  replaces,
  retracts,
  stanzaError,
} from '../../../support/messages/wire';
import { MAM } from '../../../support/scripted/archive';
import { joinScriptedRoom } from '../../../support/scripted/joined-room';
import { refuse } from '../../../support/scripted/refusals';
import { occupant, ROOM, said, scriptedRoom } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

const idsOf = (text) => [...text.matchAll(/<message [^>]*\bid="(.*?)"/g)].map(([, id]) => id);

async function inRoom(options = {}) {
  const { account, client, room } = await joinScriptedRoom({ others: 1, ...options });
  async function post(body) {
    const { id } = await account.send(ROOM, body);
    await eventually(() => client.text).toContain(`<body>${body}<`);
    return { id, wireId: idsOf(client.text).at(-1) };
  }
  /** Once all that the room has sent so far is stored. */
  async function shown() {
    const mark = `mark ${Math.random()}`;
    client.write(said('person 0', `<body>${mark}</body>`));
    await eventually(() => account.bodies(ROOM)).toContain(mark);
    return (await account.all(ROOM)).filter(({ body }) => !body.startsWith('mark '));
  }
  return { account, client, room, post, shown };
}

describe('a room that answers no ping', () => {
  const deaf = {
    deadlineMs: 1000,
    instead: (iq) => (iq.includes(`to="${ROOM}/`) ? false : undefined),
  };

  it('has its refusal shown', async () => {
    const { account, client, post } = await inRoom(deaf);
    client.write(bounce(ROOM, (await post('hello')).wireId));
    await eventually(() => account.all(ROOM)).toMatchObject([
      { status: 'failed', failure: expect.stringContaining('Not today') },
    ]);
  });

  it('does not leave a message pending that it never passes back', async () => {
    const { account, client, post } = await inRoom(deaf);
    await post('hello');
    await eventually(() => account.statuses(ROOM)).toEqual(['failed']);
    expect(client.text.match(/<body>hello/g)).toHaveLength(1);
  });
});

it('an echo is not late while the server is still reading the message', async () => {
  const { account, client, room, post } = await inRoom({ deadlineMs: 500 });
  client.socket.pause();
  const body = 'x'.repeat(60_000);
  await account.sendOnce(ROOM, body, { wireId: 'paste' });
  await sleep(1500);
  client.write(said('ana', `<body>${body}</body>`, 'id="paste"'));
  await eventually(() => account.statuses(ROOM)).toEqual(['sent']);
  client.socket.resume();
  await post('end');
  const before = client.text.slice(0, client.text.indexOf('<body>end'));
  expect([room.joins, before.includes(`to="${ROOM}/ana"><ping`)]).toEqual([1, false]);
});

describe('what a room passes back and then refuses', () => {
  async function asked(act) {
    const context = await inRoom({ features: ['urn:xmpp:sid:0'] });
    const { account, client, post } = context;
    const { id, wireId } = await post('oops');
    const assigned = `<stanza-id xmlns="urn:xmpp:sid:0" by="${ROOM}" id="s"/>`;
    client.write(said('ana', `<body>oops</body>${originId(wireId)}${assigned}`));
    await eventually(() => account.statuses(ROOM)).toEqual(['sent']);
    await act(account, id);
    return { ...context, request: idsOf(client.text).at(-1) };
  }

  it.each([
    ['retraction', (account, id) => account.retract(id), retracts('s')],
    ['reactions', (account, id) => account.react(id, '👍', true), reacts('s', '👍')],
  ])('is undone and told: %s', async (of, act, inner) => {
    const { account, client, request, shown } = await asked(act);
    client.write(said('ana', inner, `id="${request}"`));
    await shown();
    client.write(bounce(ROOM, request));
    const [message] = await shown();
    expect(message).toMatchObject({ body: 'oops', refusal: { of } });
    expect(message.retracted ?? message.reactions?.[0]).toBeUndefined();
    expect(account.notices.filter((notice) => notice.includes('Not today'))).toHaveLength(1);
  });

  it('is not undone by an occupant', async () => {
    const { account, client, request, shown } = await asked((one, id) => one.retract(id));
    client.write(said('ana', retracts('s'), `id="${request}"`));
    await shown();
    client.write(bounce(`${ROOM}/person 0`, request));
    expect(await shown()).toMatchObject([{ body: '', retracted: {} }]);
    expect(account.notices.join()).not.toContain('Not today');
  });
});

it('an outage that is reported without an id has the gap fetched', async () => {
  const { client } = await inRoom({ hasArchive: true });
  const queries = () => client.text.split('queryid=').length;
  const before = queries();
  client.write(bounce(ROOM, undefined, stanzaError('remote-server-timeout', '', 'wait')));
  await eventually(queries).toBeGreaterThan(before);
});

describe('a replay', () => {
  /** The room puts the user out, and replays this when they are back. */
  async function replay({ account, client, room }, history, meanwhile = undefined) {
    const own = '<status code="110"/>';
    client.write(occupant('ana', { type: 'unavailable', inner: `${own}<status code="307"/>` }));
    await eventually(async () => (await account.overview()).rooms[0].state).toBe('out');
    await meanwhile?.();
    room.isSilent = true;
    room.onJoin = () =>
      client.write(occupant('ana', { inner: own }) + history + said('ana', '<subject/>'));
    await account.enterRoom(ROOM);
  }

  it.each([
    ['no id', ''],
    ['a new id', 'id="new"'],
  ])('that gives %s to a message that had one shows it once', async (_, attrs) => {
    const context = await inRoom();
    context.client.write(said('person 0', '<body>yes</body>', 'id="live"'));
    const [{ sentAt: time }] = await context.shown();
    await replay(context, said('person 0', `<body>yes</body>${delayedTo(time)}`, attrs));
    expect(await context.shown()).toHaveLength(1);
  });

  it('shows the same words with another id and another time as another message', async () => {
    const context = await inRoom();
    context.client.write(said('person 0', '<body>yes</body>', 'id="live"'));
    const [{ sentAt: time }] = await context.shown();
    await replay(
      context,
      said('person 0', `<body>yes</body>${delayedTo(time - 60_000)}`, 'id="b"'),
    );
    expect(await context.shown()).toHaveLength(2);
  });

  it("of another device's words is not taken for a message that has yet to leave", async () => {
    const context = await inRoom();
    const { account, client } = context;
    await replay(context, said('ana', `<body>yes</body>${delayedTo(Date.now() - 60_000)}`), () =>
      account.send(ROOM, 'yes\nbut not today'),
    );
    await eventually(() => client.text).toContain('but not today');
  });
});

describe('an edit of a message that never came is shown though history is refused', () => {
  const instead = (iq, client) =>
    iq.includes('queryid=') ? refuse(iq, client, 'forbidden') : undefined;
  const edit = `<body>at four</body>${replaces('lost')}`;

  it('in a room', async () => {
    const room = scriptedRoom({ others: 1, hasArchive: true });
    const { account, client } = await scriptedAccount({
      answer: (iq, one) => instead(iq, one) ?? room.answer(iq, one),
    });
    await account.enterRoom(ROOM, { nick: 'ana' });
    client.write(said('person 0', edit));
    await eventually(() => account.bodies(ROOM)).toEqual(['at four']);
  });

  it('one to one', async () => {
    const { account, client } = await scriptedAccount({ supports: MAM, answer: instead });
    client.write(`<message type="chat" from="ben@far.test/a">${edit}</message>`);
    await eventually(() => account.bodies('ben@far.test')).toEqual(['at four']);
  });
});

describe("an IRC server's notice", () => {
  const [SERVER, BO] = [ROOM.split('@')[1], ROOM.replace('team', 'bo')];
  const irc = `<query xmlns="http://jabber.org/protocol/disco#info"><identity category="conference" type="irc"/><feature var="http://jabber.org/protocol/muc"/></query>`;

  async function afterSending(bodies, notices) {
    const { account, client } = await inRoom({
      instead: (iq) => (iq.includes(`to="${ROOM}"`) && iq.includes('disco#info') ? irc : undefined),
    });
    for (const body of bodies) await account.send(BO, body);
    await eventually(() => account.statuses(BO)).toEqual(bodies.map(() => 'sent'));
    for (const notice of notices)
      client.write(
        `<message type="chat" from="${SERVER}"><body>irc.test: ${notice}</body></message>`,
      );
    await eventually(() => account.bodies(SERVER)).toHaveLength(notices.length);
    return account;
  }

  it.each([
    [['hello', 'still there?'], 1, ['sent', 'failed']],
    [['hello', 'two\nlines'], 2, ['sent', 'failed']],
    [['hello', 'one', 'two\nlines'], 3, ['sent', 'failed', 'failed']],
  ])('fails the last of %j, a line for each of %d refusals', async (bodies, count, statuses) => {
    const account = await afterSending(bodies, Array(count).fill('bo: No such nick'));
    expect(await account.statuses(BO)).toEqual(statuses);
  });

  it('is unread if it names someone who was just written to', async () => {
    const account = await afterSending(['hello'], ['Welcome back', 'bo is in +g mode']);
    expect((await account.all(SERVER)).map(({ unread }) => !!unread)).toEqual([false, true]);
  });
});

it('history that follows the subject is not doubled at the next join', async () => {
  const { account, client, shown } = await inRoom();
  const history = said('person 0', `<body>yes</body>${delayedTo(Date.now() - 60_000)}`);
  for (let joins = 0; joins < 2; joins++) {
    client.write(history + history);
    expect((await shown()).map(({ body }) => body)).toEqual(['yes', 'yes']);
    await account.leaveRoom(ROOM);
    await account.enterRoom(ROOM, { nick: 'ana' });
  }
});

describe('a bounce for an outage', () => {
  const TIMEOUT = stanzaError('remote-server-timeout', 'No route', 'wait');

  it('from a room that is out of reach is noted with its reason, and the message goes again', async () => {
    const { account, client, room, post } = await inRoom({ deadlineMs: 1000 });
    room.pingError = 'remote-server-timeout';
    client.write(bounce(ROOM, (await post('hello')).wireId, TIMEOUT));
    await eventually(() => room.pings).toBeGreaterThan(0);
    await eventually(() => JSON.stringify(account.events)).toMatch(/cannot be reached.*No route/);
    room.pingError = undefined;
    await eventually(() => client.text.match(/<body>hello/g)).toHaveLength(2);
  });

  it('from a room that is there fails the message, which the far network may have', async () => {
    const { account, client, post } = await inRoom();
    client.write(bounce(ROOM, (await post('hello')).wireId, TIMEOUT));
    await eventually(() => account.all(ROOM)).toMatchObject([
      { status: 'failed', failure: expect.stringContaining('No route') },
    ]);
    await post('next');
    expect(client.text.match(/<body>hello/g)).toHaveLength(1);
  });
});

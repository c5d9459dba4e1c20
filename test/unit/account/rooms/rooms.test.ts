import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openTestAccount, scriptedAccount } from '../../../support/account';
import { occupantsIn, roomIn } from '../../../support/clients/rooms';
import { bounce, originId, stanzaError } from '../../../support/messages/wire';
import { joinScriptedRoom } from '../../../support/scripted/joined-room';
import { occupant, ROOM, said, scriptedRoom } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

async function inRoom(options) {
  const context = await joinScriptedRoom(options);
  const sent = () =>
    [...context.client.text.matchAll(/<message [^>]*id="(.*?)".*?<body>(.*?)</g)].map(
      ([, id, body]) => ({ id, body }),
    );
  return { ...context, sent };
}

const refusal = (id, condition) => bounce(ROOM, id, stanzaError(condition, '', 'modify'));

describe('a reflection', () => {
  it.each([
    ['without its id', () => said('ana', '<body>hello</body>'), 'hello'],
    [
      'with another id',
      (id) => said('ana', `<body>hello</body>${originId(id)}`, 'id="theirs"'),
      'hello',
    ],
    [
      'with another body',
      (id) => said('ana', '<body>see the pastebin</body>', `id="${id}"`),
      'see the pastebin',
    ],
    [
      'with another id and body',
      (id) => said('ana', `<body>other</body>${originId(id)}`, 'id="x"'),
      'other',
    ],
  ])('%s is shown once', async (_, reflect, body) => {
    const { account, client, sent } = await inRoom();
    await account.send(ROOM, 'hello');
    await eventually(sent).toHaveLength(1);
    expect(await account.statuses(ROOM)).toEqual(['pending']);
    client.write(reflect(sent()[0].id));
    await eventually(() => account.all(ROOM)).toMatchObject([{ body, status: 'sent' }]);
  });

  it('cannot be made by someone else', async () => {
    const { account, client, sent } = await inRoom();
    await account.send(ROOM, 'hello');
    await eventually(sent).toHaveLength(1);
    const [{ id }] = sent();
    client.write(
      said(
        'eve',
        `<body>hello</body>${originId(id)}<received xmlns="urn:xmpp:receipts" id="${id}"/>`,
        `id="${id}"`,
      ),
    );
    await eventually(() => account.statuses(ROOM)).toEqual(['pending', 'delivered']);
  });
});

describe('a room that has dropped the user without a word', () => {
  it('is found out by its silence, and joined again', async () => {
    const { room } = await inRoom({ deadlineMs: 200 });
    room.pingError = 'not-acceptable';
    await eventually(() => room.joins).toBe(2);
  });

  it('is asked after five minutes of silence', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { client } = await inRoom();
    /** The server stays in touch meanwhile, so that only the room is silent. */
    async function isAskedAfter(seconds) {
      for (let passed = 0; passed < seconds; passed += 5) {
        vi.advanceTimersByTime(5000);
        const id = `id="${Date.now()}"`;
        const answered = new Promise((resolve) => {
          const look = () =>
            client.text.includes(id) ? resolve() : client.socket.once('data', look);
          look();
        });
        client.write(`<iq type="get" ${id}><ping xmlns="urn:xmpp:ping"/></iq>`);
        await answered;
      }
      return new RegExp(`<iq [^>]*to="${ROOM}/ana"`).test(client.text);
    }
    expect([await isAskedAfter(295), await isAskedAfter(5)]).toEqual([false, true]);
  });

  it('gets the messages that it bounced, in order, once the user is back', async () => {
    const { account, client, room, sent } = await inRoom();
    room.pingError = 'not-acceptable';
    for (const body of ['one', 'two']) await account.send(ROOM, body);
    await eventually(sent).toHaveLength(2);
    const first = sent();
    client.write(first.map(({ id }) => refusal(id, 'not-acceptable')).join(''));
    await eventually(sent).toEqual([...first, ...first]);
    expect(await account.statuses(ROOM)).toEqual(['pending', 'pending']);
  });

  it.each(['service-unavailable', 'feature-not-implemented', 'item-not-found'])(
    'is not suspected on %s',
    async (condition) => {
      const { account, client, room, sent } = await inRoom();
      room.pingError = condition;
      await account.send(ROOM, 'refused');
      await eventually(sent).toHaveLength(1);
      client.write(refusal(sent()[0].id, 'not-acceptable'));
      await eventually(() => account.statuses(ROOM)).toEqual(['failed']);
      expect(room.joins).toBe(1);
    },
  );

  it('is not rejoined without a pause for ever, nor sent the same message for ever', async () => {
    const { account, client, room, sent } = await inRoom({ deadlineMs: 400 });
    room.pingError = 'not-allowed';
    client.socket.on(
      'data',
      (text) => text.includes('<body>') && client.write(refusal(sent().at(-1).id, 'forbidden')),
    );
    await account.send(ROOM, 'unwanted');
    await eventually(() => account.statuses(ROOM)).toEqual(['failed']);
    expect(sent()).toHaveLength(3);
  });

  it('is not sent a message again unasked, if it has no archive to say whether it arrived', async () => {
    const { account, client, sent } = await inRoom({ deadlineMs: 400 });
    await account.send(ROOM, 'lost');
    await eventually(() => account.all(ROOM)).toMatchObject([
      { status: 'failed', failure: expect.stringContaining('cannot say whether it arrived') },
    ]);
    expect(sent()).toHaveLength(1);
    client.write(said('ana', '<body>lost</body>'));
    await eventually(() => account.statuses(ROOM)).toEqual(['sent']);
  });

  it('gets a message again that was lost on the way to it, as its archive shows', async () => {
    const { account, sent, room } = await inRoom({ deadlineMs: 400, hasArchive: true });
    await account.send(ROOM, 'lost');
    await eventually(() => sent().length).toBeGreaterThan(1);
    expect([room.joins, new Set(sent().map(({ id }) => id)).size]).toEqual([1, 1]);
  });

  it('is asked again later when its server cannot be reached', async () => {
    const { room } = await inRoom({ deadlineMs: 200 });
    room.pingError = 'remote-server-timeout';
    await eventually(() => room.pings).toBeGreaterThan(2);
    expect(room.joins).toBe(1);
  });
});

it('being put out by an error, unlike a kick, is undone at once', async () => {
  const { account, client, room } = await inRoom({ deadlineMs: 400 });
  const putOut = (...codes) =>
    client.write(
      occupant('ana', {
        type: 'unavailable',
        inner: [110, ...codes].map((code) => `<status code="${code}"/>`).join(''),
      }),
    );
  putOut(307, 333);
  await eventually(() => room.joins).toBe(2);
  await account.synced();
  putOut(307);
  await eventually(() => roomIn(account, ROOM)).toMatchObject({
    state: 'out',
    problem: { code: 'room-refused' },
  });
});

it('joining a room of 1,000 asks nothing of anyone in it', async () => {
  const { account, client } = await inRoom({ others: 1000 });
  expect(await occupantsIn(account, ROOM)).toHaveLength(1001);
  expect(client.text).not.toContain('/person');
  expect(account.events.filter(({ kind }) => kind === 'occupants').length).toBeLessThan(50);
});

it('ids that the room does not vouch for prove nothing', async () => {
  const { account, client } = await inRoom({ others: 2 });
  const claims = `<stanza-id xmlns="urn:xmpp:sid:0" by="${ROOM}" id="s"/><occupant-id xmlns="urn:xmpp:occupant-id:0" id="o"/>`;
  client.write(said('person 0', `<body>first</body>${claims}`, 'id="m"'));
  client.write(
    said(
      'person 1',
      `<body>forged</body>${claims}<replace xmlns="urn:xmpp:message-correct:0" id="m"/>`,
    ),
  );
  await eventually(() => account.bodies(ROOM)).toEqual(['first', 'forged']);
});

it('a subject that comes with a body or a thread changes nothing', async () => {
  const { account, client } = await inRoom();
  client.write(
    said('ben', '<subject>Real</subject>') +
      said('ben', '<subject>a</subject><thread>t</thread>') +
      said('ben', '<subject>b</subject><body>words</body>'),
  );
  await eventually(() => account.bodies(ROOM)).toEqual(['words']);
  expect(await roomIn(account, ROOM)).toMatchObject({ subject: 'Real' });
});

it("only the user's own account speaks for their bookmarks, and only a joined room for itself", async () => {
  const { account, client } = await inRoom();
  const storage =
    '<storage xmlns="storage:bookmarks"><conference jid="trap@evil.test" autojoin="true"/></storage>';
  client.write(
    `<message from="eve@evil.test"><event xmlns="http://jabber.org/protocol/pubsub#event"><items node="storage:bookmarks"><item>${storage}</item></items></event></message>`,
  );
  client.write(
    '<message from="trap@evil.test/x" type="groupchat"><body>spam</body></message>' +
      said('ben', '<body>last</body>'),
  );
  await eventually(() => account.bodies(ROOM)).toEqual(['last']);
  expect(await account.overview()).toMatchObject({
    rooms: [{ address: ROOM, state: 'joined' }],
    conversations: [{ address: ROOM }],
  });
});

it("a private message does not wait for a nickname, and a room's message joins no thread unasked", async () => {
  const { account, client } = await inRoom({ others: 1 });
  await expect(account.send(`${ROOM}/absent`, 'psst')).rejects.toThrow(/not in the room now/);
  client.write(said('person 0', '<body>a</body><thread>theirs</thread>'));
  await eventually(() => account.bodies(ROOM)).toEqual(['a']);
  expect((await account.send(ROOM, 'b')).thread).toBeUndefined();
});

it('a room is not left, to be joined again by its bookmark, before the first login', async () => {
  const { account } = await inRoom();
  await account.close();
  const again = await openTestAccount(account.jid, { storageDir: account.storageDir });
  await expect(again.leaveRoom(ROOM)).rejects.toMatchObject({ code: 'offline' });
});

it('a moderation in the new namespace is asked for, and believed only from the room itself', async () => {
  const { account, client, room } = await inRoom({
    others: 2,
    features: ['urn:xmpp:sid:0', 'urn:xmpp:message-moderate:1'],
  });
  const id = `<stanza-id xmlns="urn:xmpp:sid:0" by="${ROOM}" id="s"/>`;
  const removal = `<retract xmlns="urn:xmpp:message-retract:1" id="s"><moderated xmlns="urn:xmpp:message-moderate:1" by="${ROOM}/mod"/><reason>Spam</reason></retract>`;
  client.write(
    said('person 0', `<body>potions</body>${id}`) +
      said('person 1', removal) +
      said('person 1', '<body>last</body>'),
  );
  await eventually(() => account.bodies(ROOM)).toEqual(['potions', 'last']);
  await account.retract((await account.all(ROOM))[0].id, 'Spam');
  expect(client.text).toContain(
    '<moderate xmlns="urn:xmpp:message-moderate:1" id="s"><retract xmlns="urn:xmpp:message-retract:1"/><reason>Spam',
  );
  client.write(`<message from="${ROOM}" type="groupchat">${removal}</message>`);
  await eventually(() => account.all(ROOM)).toMatchObject([
    { retracted: { moderator: 'mod', reason: 'Spam' } },
    { body: 'last' },
  ]);
  expect(room.joins).toBe(1);
});

it('a room without an archive is asked to replay 50 messages', async () => {
  const { client } = await inRoom();
  expect(client.text).toContain('<history maxstanzas="50"/>');
});

it('a room that was private is not rejoined by itself once it is open to all', async () => {
  const features = ['muc_membersonly'];
  const room = scriptedRoom({ features });
  const bookmarks = `<query xmlns="jabber:iq:private"><storage xmlns="storage:bookmarks"><conference jid="${ROOM}" autojoin="true"/></storage></query>`;
  const { account, server } = await scriptedAccount({
    answer: (iq, client) =>
      iq.includes('jabber:iq:private') ? bookmarks : room.answer(iq, client),
  });
  await eventually(() => roomIn(account, ROOM)).toMatchObject({ state: 'joined' });
  await account.disconnect();
  features.pop();
  await account.connect(server.settings);
  await eventually(() => roomIn(account, ROOM)).toMatchObject({
    state: 'out',
    problem: { message: expect.stringContaining('now open to anyone') },
  });
  expect(room.joins).toBe(1);
  await account.enterRoom(ROOM);
  expect(room.joins).toBe(2);
});

it('a room keeps its newest 200 notes', async () => {
  const { account, client } = await inRoom();
  const nicks = Array.from({ length: 201 }, (_, n) => `person ${n}`);
  client.write(nicks.map((nick) => occupant(nick)).join(''));
  await eventually(async () =>
    (await account.overview()).occupantChanges[0].notes.map(({ text }) => text),
  ).toEqual(nicks.slice(1).map((nick) => `${nick} joined.`));
});

it.each([
  ['converts them', ['urn:xmpp:bookmarks:1#compat'], 'publish node="urn:xmpp:bookmarks:1"'],
  ['does not convert them', [], 'storage xmlns="storage:bookmarks"'],
])('a bookmark has the password, in the form for a server that %s', async (_, more, holder) => {
  const { account, client } = await scriptedAccount({
    supports: ['http://jabber.org/protocol/pubsub#publish-options', ...more],
    answer: scriptedRoom().answer,
  });
  await account.enterRoom(ROOM, { password: 'sesame' });
  const written = client.text.match(/<iq .*?<\/iq>/g).filter((iq) => iq.includes('<conference'));
  expect(written).toEqual([expect.stringMatching(`<${holder}>.*>sesame</password>`)]);
});

it('a room that gives messages no ids takes no reaction, deletion or reply', async () => {
  const { account, client } = await inRoom();
  const { id } = await account.sendOnce(ROOM, 'hello', { wireId: 'mine' });
  client.write(said('ana', '<body>hello</body>', 'id="mine"'));
  await eventually(() => account.all(ROOM)).toMatchObject([{ status: 'sent', isReferable: false }]);
  for (const act of [
    () => account.react(id, '👍', true),
    () => account.retract(id),
    () => account.send(ROOM, 'yes', { replyTo: id }),
  ])
    await expect(act()).rejects.toThrow('no id to refer to');
});

it('a public room and a stranger are not told what was read, and an occupant in private is', async () => {
  const { account, client } = await inRoom({ others: 1 });
  const senders = [ROOM, 'eve@example.test', `${ROOM}/person 0`];
  client.write(said('person 0', '<body>a</body>', 'id="public"'));
  client.write(`<message from="${senders[1]}" type="chat" id="strange"><body>a</body></message>`);
  client.write(`<message from="${senders[2]}" type="chat" id="private"><body>a</body></message>`);
  await eventually(() => account.bodies(senders[2])).toEqual(['a']);
  for (const address of senders) await account.markRead(address);
  await client.wrote(/<displayed [^>]*id="private"/);
  expect(client.text.match(/<displayed /g)).toHaveLength(1);
});

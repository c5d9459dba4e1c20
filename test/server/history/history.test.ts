import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  befriend,
  flush,
  loginFor,
  natterOn,
  newDevice,
  numbers,
  openTestAccount,
  pairOn,
  peerOn,
  phoneOf,
  sharedView,
} from '../../support/account';
import { expire, fillArchive } from '../../support/servers/server-archive';
import { SERVERS } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const correct = (peer, to, id, body) =>
  peer.run(
    `m = xmpp.make_message(args[0], args[2], mtype='chat')\nm['replace']['id'] = args[1]\nm.send()`,
    [to, id, body],
  );
const news = (account) => account.events.flatMap(({ added = [] }) => added.map(({ body }) => body));
const unread = async (account) => (await account.overview()).conversations.map((one) => one.unread);

describe.each(SERVERS)('on $name', ({ start }) => {
  let server;
  // Else Prosody would remember a count from before `fillArchive` wrote behind its back.
  beforeAll(async () => void (server = await start({ config: 'mam_include_total = false' })));
  afterAll(() => server.dispose());

  it('what another device sends and receives appears at once, and its answer clears the count', async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ana.synced();
    await ben.send(phone.fullJid, 'to the phone');
    await eventually(() => unread(ana)).toEqual([1]);
    await phone.send(ben.jid, 'from the phone');
    const expected = [
      { body: 'to the phone', direction: 'in' },
      { body: 'from the phone', direction: 'out', status: 'sent' },
    ];
    await eventually(() => ana.all(ben.jid)).toMatchObject(expected);
    expect(await unread(ana)).toEqual([0]);
    await ana.synced();
    expect(await ana.all(ben.jid)).toMatchObject(expected);
  });

  it("a stranger's carbon or archive result that names a colleague is ignored and logged", async () => {
    const [ana, eve] = await pairOn(server);
    // Until the server has her presence, it drops what has no body.
    await ana.synced();
    const inner = `<forwarded xmlns="urn:xmpp:forward:0"><message xmlns="jabber:client" from="boss@localhost" to="${ana.jid}"><body>forged</body></message></forwarded>`;
    await eve.sendRaw(
      `<message type="chat" to="${ana.jid}"><received xmlns="urn:xmpp:carbons:2">${inner}</received></message>`,
    );
    await eve.sendRaw(
      `<message type="chat" to="${ana.jid}"><result xmlns="urn:xmpp:mam:2" id="1">${inner}</result></message>`,
    );
    await eve.send(ana.jid, 'done');
    await eventually(() => ana.bodies(eve.jid)).toEqual(['done']);
    await ana.synced();
    expect(await ana.bodies('boss@localhost')).toEqual([]);
    expect(
      ana.logged.filter((line) => /^Ignored a/.test(line) && line.includes(eve.jid)),
    ).toHaveLength(2);
  });

  it('more than a page that was missed arrives once, in order, before what comes live', async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ana.synced();
    await ana.disconnect();
    await ben.sendAll(ana.jid, numbers(0, 300));
    await phone.close();
    // With no device online, these also wait as offline messages.
    await ben.sendAll(ana.jid, numbers(300, 310));

    await ana.connect(loginFor(server));
    await ben.sendAll(ana.jid, numbers(310, 320));
    await ana.synced();
    expect(await ana.bodies(ben.jid)).toEqual(numbers(0, 320));
    expect(await unread(ana)).toEqual([320]);
    expect(news(ana).toSorted((a, b) => a - b)).toEqual(numbers(0, 320));
  });

  it('a first sync that is stopped anywhere goes on, newest first, and is no news', async () => {
    const ana = await natterOn(server, { connect: false });
    const ben = { jid: 'ben@localhost' };
    fillArchive(server, ana.jid, [ben.jid], 800);

    let device = await openTestAccount(ana.jid);
    for (let stop = 0; stop < 2; stop++) {
      const stored = new Promise((resolve) =>
        device.subscribe(({ kind }) => kind === 'messages' && resolve(device.close())),
      );
      await device.connect(loginFor(server));
      await stored;
      device = await openTestAccount(ana.jid, { storageDir: device.storageDir });
      const bodies = await device.bodies(ben.jid);
      expect(bodies).toEqual(numbers(800 - bodies.length, 800));
      if (stop === 0) expect(bodies.length).toBeLessThan(800);
      if (bodies.length === 800) break;
    }
    await device.connect(loginFor(server));
    await device.synced();
    expect(await device.bodies(ben.jid)).toEqual(numbers(0, 800));
    expect([await unread(device), news(device)]).toEqual([[0], []]);
  });

  it('receipts are asked for, and given only to those who may see presence', async () => {
    const [ana, ben] = await pairOn(server, { plugins: ['xep_0184'] });
    await ben.run(`xmpp['xep_0184'].auto_request = True`);
    const ask = async (id) => {
      await ben.sendRaw(
        `<message type="chat" id="${id}" to="${ana.jid}"><body>${id}</body><request xmlns="urn:xmpp:receipts"/></message>`,
      );
      await eventually(() => ana.bodies(ben.jid)).toContain(id);
    };
    await ana.send(ben.jid, 'hello');
    await eventually(() => ana.statuses(ben.jid)).toEqual(['delivered']);

    await ask('as-stranger');
    await befriend(ana, ben);
    await ask('as-contact');
    await ana.setPrivacy({ sendReceipts: false, sendTyping: true });
    await ask('switched-off');
    await ana.setPrivacy({ sendReceipts: true, sendTyping: true });
    await ana.synced();
    await (await newDevice(server, ana.jid)).synced();
    await ask('last');
    await ben.nextStanza((xml) => /<received [^>]*id="last"/.test(xml));
    const answered = ben.stanzas.flatMap((xml) => /<received [^>]*id="(.*?)"/.exec(xml)?.[1] ?? []);
    expect([...new Set(answered)]).toEqual(['as-contact', 'last']);
    expect(answered.filter((id) => id === 'as-contact')).toHaveLength(1);
  });

  it('a failed message is sent again by Retry, and is one message on every device', async () => {
    const ana = await natterOn(server);
    const late = `late-${ana.jid}`;
    const { id } = await ana.send(late, 'are you there?');
    await eventually(() => ana.statuses(late)).toEqual(['failed']);
    const ben = await phoneOf(server, late);
    await ana.retry(id);
    expect((await ben.nextMessage()).body).toBe('are you there?');
    const device = await newDevice(server, ana.jid);
    for (const one of [ana, device]) {
      await one.synced();
      expect(await one.all(late)).toMatchObject([{ status: 'sent' }]);
    }
  });

  it('an edit of a failed message goes as a message of its own', async () => {
    const ana = await natterOn(server);
    const late = `late-${ana.jid}`;
    const { id } = await ana.send(late, 'helo');
    await eventually(() => ana.statuses(late)).toEqual(['failed']);
    const ben = await phoneOf(server, late);
    await ana.correct(id, 'hello');
    expect(await ben.nextMessage()).toMatchObject({
      body: 'hello',
      xml: expect.not.stringContaining('<replace'),
    });
  });

  it('corrections go both ways, keep the earlier text, and come only from the sender', async () => {
    const [ana, ben] = await pairOn(server, { plugins: ['xep_0308'] });
    const mine = await ana.send(ben.jid, 'helo');
    const { id: wireId } = await ben.nextMessage();
    await ana.correct(mine.id, 'hello');
    await ana.correct(mine.id, 'hello!');
    for (const body of ['hello', 'hello!']) {
      expect(await ben.nextMessage()).toMatchObject({
        body,
        xml: expect.stringMatching(`<replace [^>]*id="${wireId}"`),
      });
    }

    await ben.sendRaw(
      `<message type="chat" id="b1" to="${ana.jid}"><body>teh plan</body></message>`,
    );
    const eve = await peerOn(server, { plugins: ['xep_0308'] });
    await correct(eve, ana.jid, 'b1', 'from a stranger');
    await flush(eve);
    await correct(ben, ana.jid, wireId, "in Ana's mouth");
    await correct(ben, ana.jid, 'b1', 'the plan');
    await eventually(() => ana.all(ben.jid)).toMatchObject([
      { body: 'hello!', edited: true },
      { body: 'the plan', edited: true },
    ]);
    expect((await ana.versions(mine.id)).map(({ body }) => body)).toEqual([
      'helo',
      'hello',
      'hello!',
    ]);
    expect(await ana.bodies(eve.jid)).toEqual([]);
    expect([(await ana.search('teh')).length, (await ana.search('plan')).length]).toEqual([0, 1]);

    const device = await newDevice(server, ana.jid);
    await Promise.all([ana.synced(), device.synced()]);
    expect(await sharedView(device, ben.jid)).toEqual(await sharedView(ana, ben.jid));
  });

  it('a new device ends with exactly the 10,000 messages of the old one', async () => {
    const [ana, ben] = await pairOn(server);
    const others = [ben.jid, 'cat@localhost', 'dev@localhost'];
    await ana.synced();
    await ana.disconnect();
    fillArchive(server, ana.jid, others, 9998);
    await ana.connect(loginFor(server));
    await ana.send(ben.jid, '9998');
    await ben.nextMessage();
    await ben.send(ana.jid, '9999');
    await flush(ben);

    const device = await newDevice(server, ana.jid);
    await Promise.all([ana.synced(), device.synced()]);
    for (const [index, other] of others.entries()) {
      const theirs = numbers(0, 10_000).filter((n) => (n < 9998 ? n % 3 : 0) === index);
      expect(await device.bodies(other)).toEqual(theirs);
      expect(await sharedView(device, other)).toEqual(await sharedView(ana, other));
    }
    expect((await device.overview()).conversations).toHaveLength(3);
    expect(device.events).toContainEqual({
      kind: 'sync',
      state: { phase: 'history', fetched: expect.any(Number), total: 10_000 },
    });
  }, 240_000);

  it('sync goes on with no gap and no repeat when the message at its cursor has expired', async () => {
    const [ana, ben] = await Promise.all([natterOn(server, { connect: false }), peerOn(server)]);
    await ben.sendAll(ana.jid, numbers(0, 3));
    await ana.connect(loginFor(server));
    await ana.synced();
    await ana.disconnect();
    const phone = await phoneOf(server, ana.jid);
    await ben.sendAll(ana.jid, numbers(3, 6));
    await phone.close();
    expire(server, ana.jid, '2');
    await ana.connect(loginFor(server));
    await ana.synced();
    expect(await ana.bodies(ben.jid)).toEqual(numbers(0, 6));
  });
});

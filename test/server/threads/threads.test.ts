/** Threads between Natter and a client that knows only replies, in clear and encrypted. */
import { describe, expect, it } from 'vitest';
import { newDevice, newName, pairOn } from '../../support/account';
import { omemoPeerOn, publishedNatter } from '../../support/clients/omemo';
import { enter, hostRoom } from '../../support/clients/rooms';
import { stanzaIdIn } from '../../support/messages/wire';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const replyTo = (id) => `<reply xmlns="urn:xmpp:reply:0" id="${id}"/>`;
const bodiesOf = async (account, address, page) =>
  (await account.history(address, page)).map(({ body }) => body);

async function stored(account, address, body) {
  const find = async () => (await account.all(address)).find((one) => one.body === body);
  await eventually(async () => (await find())?.status).toMatch(/sent|delivered|read/);
  return find();
}

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it.each(['one to one', 'in a room'])(
    '%s, a client that knows only replies reads a thread and writes in it, and a new device agrees',
    async (where) => {
      const [ana, ben] = await pairOn(server);
      const isRoom = where === 'in a room';
      const address = isRoom ? await ana.createRoom(newName('team'), 'public') : ben.jid;
      if (isRoom) await enter(ben, address, 'ben');
      const tell = (body, inner = '') =>
        ben.sendRaw(
          `<message to="${isRoom ? address : ana.jid}" type="${isRoom ? 'groupchat' : 'chat'}" id="${newName('id')}"><body>${body}</body>${inner}</message>`,
        );
      async function heard(ending) {
        const message = await ben.nextMessage(({ body }) => body?.endsWith(ending));
        return { ...message, name: isRoom ? stanzaIdIn(message.xml, address) : message.id };
      }

      const { id } = await ana.send(address, 'Ship today?');
      const root = await heard('Ship today?');
      await stored(ana, address, 'Ship today?');
      await ana.send(address, 'Tests pass.', { inThreadOf: id });
      const reply = await heard('Tests pass.');
      expect(reply.body).toBe('> Ship today?\nTests pass.');
      expect(reply.xml).toContain(`<thread>${root.name}</thread>`);
      const element = /<reply .*?>/.exec(reply.xml)[0];
      expect(element).toContain(`id="${root.name}"`);
      expect(element, 'a public room hides her address').toContain(
        `to="${isRoom ? `${address}/` : ana.jid}`,
      );

      await tell('Then yes.', replyTo(reply.name));
      const answer = await stored(ana, address, 'Then yes.');
      await ana.send(address, 'Shipped.', { inThreadOf: answer.id, alsoInConversation: true });
      expect((await heard('Shipped.')).xml).toContain(`<thread>${root.name}</thread>`);
      await ana.send(address, 'Lunch?');
      expect((await heard('Lunch?')).xml).not.toContain('<thread');

      const laptop = await newDevice(server, ana.jid);
      for (const device of [ana, laptop]) {
        await eventually(() => device.bodies(address)).toEqual([
          'Ship today?',
          'Tests pass.',
          'Then yes.',
          'Shipped.',
          'Lunch?',
        ]);
        const [first] = await device.all(address);
        expect(await bodiesOf(device, address, { thread: first.id })).toEqual([
          'Ship today?',
          'Tests pass.',
          'Then yes.',
          'Shipped.',
        ]);
        expect(await bodiesOf(device, address, { skipFolded: true })).toEqual([
          'Ship today?',
          'Shipped.',
          'Lunch?',
        ]);
        expect(first).toMatchObject({ replies: { count: 3 }, isFollowed: true });
      }
    },
  );

  it.each(['one to one', 'in a room'])(
    '%s, an encrypted thread shows nothing of itself',
    async (where) => {
      const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
      let [hers, his] = [ben.jid, ana.jid];
      if (where === 'in a room') {
        hers = his = await ana.createRoom(newName('team'), 'private');
        await ana.moderate(hers, { address: ben.jid, affiliation: 'member' });
        await ben.joinRoom(his, 'ben');
      }
      await ana.setEncryption(hers, 'omemo');
      // The thread is begun before the room has given its root an id.
      const { id } = await ana.send(hers, 'root');
      await ana.send(hers, 'hers', { inThreadOf: id });
      await stored(ben, his, 'hers');
      const root = await stored(ben, his, 'root');
      await ben.send(his, 'his', { inThreadOf: root.id, alsoInConversation: true });
      await stored(ana, hers, 'his');
      for (const [account, address, thread] of [
        [ana, hers, id],
        [ben, his, root.id],
      ]) {
        const messages = await account.history(address, { thread });
        expect(
          messages.map(({ body, encryption, isFolded = false }) => [body, encryption, isFolded]),
        ).toEqual([
          ['root', 'omemo', false],
          ['hers', 'omemo', true],
          ['his', 'omemo', false],
        ]);
      }
    },
  );
});

describe('on Prosody', () => {
  const server = useServer();

  it('a client with the older OMEMO reads a thread and writes in it', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'legacy')]);
    await ben.whisper(ana.jid, 'root', { id: 'r' });
    const { id } = await stored(ana, ben.jid, 'root');
    await ana.send(ben.jid, 'hers', { inThreadOf: id });
    await eventually(ben.heard).toContain('> root\nhers');
    const sent = ben.stanzas.find((xml) => xml.includes('<thread>r</thread>'));
    await ben.whisper(ana.jid, 'his', {
      beside: replyTo(/<message[^>]* id="(.*?)"/.exec(sent)[1]),
    });
    await eventually(() => bodiesOf(ana, ben.jid, { thread: id })).toEqual(['root', 'hers', 'his']);
  });

  it("a thread on a message with another client's thread keeps that, and is folded in Natter", async () => {
    const [ana, ben] = await pairOn(server);
    await ben.sendRaw(
      `<message to="${ana.jid}" type="chat" id="r"><body>root</body><thread>t</thread></message>`,
    );
    const { id } = await stored(ana, ben.jid, 'root');
    await ana.send(ben.jid, 'inside', { inThreadOf: id });
    await ana.send(ben.jid, 'outside');
    await stored(ana, ben.jid, 'outside');
    const laptop = await newDevice(server, ana.jid);
    await laptop.synced();
    expect(
      (await laptop.all(ben.jid)).map(({ thread, isFolded = false }) => [thread, isFolded]),
    ).toEqual([
      ['t', false],
      ['t', true],
      ['t', false],
    ]);
    await expect(ana.send(ana.jid, 'lost', { inThreadOf: id })).rejects.toThrow(
      'is in another conversation',
    );
    await expect(ana.send(ben.jid, 'lost', { inThreadOf: '1' })).rejects.toThrow(
      'There is no message 1.',
    );
  });

  it("a thread stays unread on both of a user's devices until it is read on one", async () => {
    const [ana, ben] = await pairOn(server);
    const laptop = await newDevice(server, ana.jid);
    await laptop.synced();
    const tell = (id, inner = '') =>
      ben.sendRaw(
        `<message to="${ana.jid}" type="chat" id="${id}"><body>${id}</body>${inner}</message>`,
      );
    await tell('root');
    await tell('folded', `<thread>root</thread>${replyTo('root')}`);
    await tell('last');
    const unread = async (device) =>
      (await device.all(ben.jid)).filter((one) => one.unread).map(({ body }) => body);
    await eventually(() => unread(laptop)).toEqual(['root', 'folded', 'last']);
    await ana.markSeen(ben.jid, (await stored(ana, ben.jid, 'last')).id, 'unfolded');
    await eventually(() => unread(laptop)).toEqual(['folded']);
    expect(await unread(ana)).toEqual(['folded']);
    await ana.markSeen(ben.jid, (await stored(ana, ben.jid, 'folded')).id, 'thread');
    await eventually(() => unread(laptop)).toEqual([]);
  });

  it('a new device fetches back to the root of a reply that it shows', async () => {
    const [ana, ben] = await pairOn(server);
    const { room, host } = await hostRoom(ben);
    await ana.joinRoom(room, 'ana');
    await host.say('root');
    const { id } = await stored(ana, room, 'root');
    await host.sayNumbers(0, 260);
    await ana.send(room, 'late', { inThreadOf: id });
    await stored(ana, room, 'late');
    const laptop = await newDevice(server, ana.jid);
    await eventually(
      async () => (await laptop.history(room, { oldest: true })).length,
    ).toBeGreaterThan(0);
    await laptop.synced();
    expect(await bodiesOf(laptop, room, { limit: 1, skipFolded: true })).toEqual(['late']);
    await eventually(() => bodiesOf(laptop, room, { limit: 1, skipFolded: true })).toEqual(['259']);
  });
});

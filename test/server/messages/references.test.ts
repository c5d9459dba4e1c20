/** Replies, reactions, retractions and markers, one to one and in a room. */
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  befriend,
  flush,
  loginFor,
  natterOn,
  newDevice,
  pairOn,
  peerOn,
  phoneOf,
} from '../../support/account';
import { enter, hostRoom, roomIn } from '../../support/clients/rooms';
import { filesWith } from '../../support/folders';
import { STORE } from '../../support/messages/parts';
import { reacts, retracts, stanzaIdIn } from '../../support/messages/wire';
import { SERVERS, startProsody, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const reactions = (id, ...emojis) => reacts(id, ...emojis) + STORE;
const retract = (id) => `${retracts(id)}<body>took it back</body>`;
const displayed = (id) => `<displayed xmlns="urn:xmpp:chat-markers:0" id="${id}"/>${STORE}`;

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  describe.each(['one to one', 'in a room'])('%s', (where) => {
    async function talk() {
      const [ana, ben] = await pairOn(server);
      const isRoom = where === 'in a room';
      const address = isRoom ? await ana.createRoom('team', 'private') : ben.jid;
      if (isRoom) {
        await ana.invite(address, ben.jid);
        await enter(ben, address, 'ben');
      } else {
        await befriend(ana, ben);
      }
      const tell = (inner, id = crypto.randomUUID()) =>
        ben.sendRaw(
          `<message to="${isRoom ? address : ana.jid}" type="${isRoom ? 'groupchat' : 'chat'}" id="${id}">${inner}</message>`,
        );
      const stored = async (body) => {
        await eventually(
          async () => (await ana.all(address)).find((one) => one.body === body)?.status,
        ).toMatch(/sent|delivered|read/);
        return (await ana.all(address)).find((one) => one.body === body);
      };
      /** Each gives the message, and the id by which the wire refers to it. */
      const heard = async (body) => {
        const { xml, id } = await ben.nextMessage((one) => one.body === body);
        return isRoom ? stanzaIdIn(xml, address) : id;
      };
      async function benSays(body, more = '') {
        const id = crypto.randomUUID();
        await tell(`<body>${body}</body>${more}`, id);
        return { ...(await stored(body)), wire: id, target: isRoom ? await heard(body) : id };
      }
      async function anaSays(body) {
        await ana.send(address, body);
        return { ...(await stored(body)), target: await heard(body) };
      }
      /** What a device that has only the server's archive makes of it. */
      async function elsewhere() {
        await flush(ben);
        const laptop = await newDevice(server, ana.jid);
        return () => laptop.synced().then(() => laptop.all(address));
      }
      return {
        ana,
        ben,
        address,
        tell,
        benSays,
        anaSays,
        elsewhere,
        bens: isRoom ? `${address}/ben` : ben.jid,
      };
    }

    it('a reply is cut from its quote, emoji and all, and reads sensibly without the feature', async () => {
      const { ana, ben, address, tell, benSays, anaSays } = await talk();
      const question = await anaSays('😺😺 lunch?');
      await tell(
        `<body>&gt; 😺😺 lunch?\nyes 🍜</body><reply xmlns="urn:xmpp:reply:0" id="${question.target}"/><fallback xmlns="urn:xmpp:fallback:0" for="urn:xmpp:reply:0"><body start="0" end="12"/></fallback>`,
      );
      await eventually(() => ana.bodies(address)).toEqual(['😺😺 lunch?', 'yes 🍜']);
      expect(await ana.quoted((await ana.all(address))[1].id)).toMatchObject({ id: question.id });

      const more = await benSays('🚀 and\nthen?', '<unstyled xmlns="urn:xmpp:styling:0"/>');
      expect(more.unstyled).toBe(true);
      await ana.send(address, 'home', { replyTo: more.id });
      const { xml } = await ben.nextMessage(({ body }) => body === '> 🚀 and\n> then?\nhome');
      expect(xml).toMatch(new RegExp(`(?=.*<reply [^>]*id="${more.target}")(?=.*end="16")`, 's'));
      await ana.synced();
      expect((await ana.bodies(address)).slice(3)).toEqual(['home']);
    });

    it("each reaction replaces its sender's set, on every device", async () => {
      const { ana, ben, address, tell, anaSays, elsewhere, bens } = await talk();
      const { id, target } = await anaSays('shipped');
      await tell(reactions(target, '👍', '🐢'));
      await tell(reactions(target, '👍', '❤', 'not an emoji') + '<body>Ben reacted</body>');
      await Promise.all([
        ana.react(id, '👍', true),
        ana.react(id, '🎉', true),
        ana.react(id, '👀', true),
      ]);
      await ana.react(id, '👀', false);
      await ben.nextStanza(
        (xml) =>
          xml.includes(`id="${target}"`) &&
          xml.includes('<reaction>👍</reaction><reaction>🎉</reaction>'),
      );
      const expected = [
        {
          reactions: [
            { emoji: '❤️', from: [bens] },
            { emoji: '🎉', isMine: true },
            { emoji: '👍', from: [ana.jid, bens] },
          ],
        },
      ];
      await eventually(() => ana.all(address)).toMatchObject(expected);
      await eventually(await elsewhere()).toMatchObject(expected);
    });

    it("a retraction takes the text from history, search and disk, and only its author's counts", async () => {
      const { ana, ben, address, tell, benSays, anaSays, elsewhere } = await talk();
      const [mine, theirs] = [await anaSays('plugh mine'), await benSays('fnord theirs')];
      await tell(
        `<body>fnord corrected</body><replace xmlns="urn:xmpp:message-correct:0" id="${theirs.wire}"/>`,
      );
      await ana.send(address, 'a reply', { replyTo: theirs.id });
      await ben.nextMessage(({ body }) => body.endsWith('a reply'));
      await tell(retract(mine.target));
      await tell(retract(theirs.target));
      await eventually(() => ana.bodies(address)).toEqual(['plugh mine', '', 'a reply']);
      await ana.retract(mine.id);
      await ben.nextStanza(
        (xml) => xml.includes('<retract') && xml.includes(mine.target) && xml.includes('<fallback'),
      );
      const expected = [
        { body: '', retracted: {} },
        { body: '', retracted: {}, edited: false, unread: false },
        { body: 'a reply' },
      ];
      await ana.synced();
      expect(await ana.all(address)).toMatchObject(expected);
      expect([await ana.search('fnord'), await ana.search('plugh')]).toEqual([[], []]);
      await eventually(await elsewhere()).toMatchObject(expected);
      await ana.close();
      expect([filesWith(ana.storageDir, 'nord'), filesWith(ana.storageDir, 'plugh')]).toEqual([
        [],
        [],
      ]);
    });

    it('markers go both ways, and reading on one device clears the count on another', async () => {
      const { ana, ben, address, tell, benSays, anaSays } = await talk();
      const laptop = await newDevice(server, ana.jid);
      await laptop.synced();
      const [, second] = [await anaSays('one'), await anaSays('two'), await anaSays('three')];
      await tell(displayed(second.target));
      await eventually(() => ana.statuses(address)).toEqual(['read', 'read', 'sent']);

      const [seen, later] = [await benSays('four'), await benSays('five')];
      const unreadOn = (device) => async () => (await device.overview()).conversations[0].unread;
      await eventually(unreadOn(laptop)).toBe(2);
      await ana.markRead(address, seen.id);
      await ben.nextStanza((xml) => xml.includes('<displayed') && xml.includes(seen.target));
      await eventually(unreadOn(laptop)).toBe(1);

      await ana.setPrivacy({ sendReadMarkers: false });
      await ana.markRead(address);
      await eventually(unreadOn(laptop)).toBe(0);
      expect(
        ben.stanzas.filter((xml) => xml.includes('<displayed') && xml.includes(later.target)),
      ).toEqual([]);
    });
  });

  it("another client's read position clears the count, also from while Natter was offline", async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    for (const body of ['one', 'two', 'three']) await ben.send(ana.jid, body);
    const unread = async () => (await ana.overview()).conversations[0]?.unread;
    await eventually(unread).toBe(3);
    async function readOnPhone(body) {
      const id = stanzaIdIn((await phone.nextMessage((one) => one.body === body)).xml, ana.jid);
      const options = Object.entries({
        FORM_TYPE: 'http://jabber.org/protocol/pubsub#publish-options',
        'pubsub#access_model': 'whitelist',
      }).map(([name, value]) => `<field var="${name}"><value>${value}</value></field>`);
      await phone.iq(
        `<iq type="set"><pubsub xmlns="http://jabber.org/protocol/pubsub"><publish node="urn:xmpp:mds:displayed:0"><item id="${ben.jid}"><displayed xmlns="urn:xmpp:mds:displayed:0"><stanza-id xmlns="urn:xmpp:sid:0" by="${ana.jid}" id="${id}"/></displayed></item></publish><publish-options><x xmlns="jabber:x:data" type="submit">${options.join('')}</x></publish-options></pubsub></iq>`,
      );
    }
    await readOnPhone('one');
    await eventually(unread).toBe(2);
    await ana.disconnect();
    await readOnPhone('two');
    await ana.connect(loginFor(server));
    await eventually(unread).toBe(1);
  });

  it('a room without moderation offers none, and says so', async () => {
    const [ana, ben] = await pairOn(server);
    const room = await ana.createRoom('open', 'public');
    await (await enter(ben, room, 'ben')).say('spam');
    await eventually(() => ana.bodies(room)).toEqual(['spam']);
    expect(await roomIn(ana, room)).toMatchObject({ mayRemoveMessages: false });
    await expect(ana.retract((await ana.all(room))[0].id)).rejects.toThrow(
      /does not let moderators/,
    );
  });
});

it('on Prosody with its moderation module, a moderator removes a message, live and from the archive', async () => {
  const server = await startProsody({ roomModules: ['muc_moderation'] });
  onTestFinished(() => server.dispose());
  const [ana, cat, ben] = await Promise.all([natterOn(server), natterOn(server), peerOn(server)]);
  const { room, host } = await hostRoom(ben);
  await host.admin(`jid="${ana.jid}" affiliation="admin"`);
  await Promise.all([ana.enterRoom(room, { nick: 'ana' }), cat.enterRoom(room)]);
  await host.say('magic potions');
  await eventually(() => cat.bodies(room)).toEqual(['magic potions']);
  await expect(cat.retract((await cat.all(room))[0].id)).rejects.toThrow(/moderator/);
  await cat.disconnect();

  await ana.retract((await ana.all(room))[0].id, 'Spam');
  await ben.nextStanza((xml) => xml.includes('<moderated'));
  await cat.connect(loginFor(server));
  const late = await natterOn(server);
  await late.enterRoom(room);
  for (const account of [ana, cat, late]) {
    await account.synced();
    expect(await account.all(room)).toMatchObject([
      { body: '', retracted: { moderator: 'ana', reason: 'Spam' } },
    ]);
  }
});

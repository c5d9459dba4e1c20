/** What a user does every day, with slixmpp on the other side: on each stock server, and between them. */
import { randomBytes, randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  befriend,
  flush,
  lastOf,
  loginFor,
  natterOn,
  newDevice,
  newName,
  numbers,
  peerOn,
  phoneOf,
  sharedView,
} from '../support/account';
import { enter, hostRoom, newRoom, occupantsIn, roomIn } from '../support/clients/rooms';
import { peerFetches, peerUploads } from '../support/clients/uploads';
import { tempFolder } from '../support/folders';
import { sha1 } from '../support/messages/pictures';
import { stanzaIdIn } from '../support/messages/wire';
import { eventually } from '../support/waiting';
import { inEveryPlace } from './places';

const PLUGINS = ['xep_0184', 'xep_0308', 'xep_0333', 'xep_0359', 'xep_0444', 'xep_0461'];
const RETRACT = 'urn:xmpp:message-retract:1';

/** Has slixmpp's own plugins write a message, which the Python knows as `m`. Gives its id. */
async function compose(peer, to, type, python, ...args) {
  const id = randomUUID();
  await peer.run(
    `m = xmpp.make_message(args[0], mtype=args[1]); m['id'] = args[2]; args = args[3:]; ${python}; m.enable('store'); m.send()`,
    [to, type, id, ...args],
  );
  return id;
}

/** Has slixmpp's own plugins read the next message that holds this text. */
async function read(peer, text, python) {
  const xml = await peer.nextStanza((one) => one.startsWith('<message') && one.includes(text));
  return peer.run(
    `m = xmpp.Message(xml=ElementTree.fromstring(f"<s xmlns='jabber:client'>{args}</s>")[0]); return ${python}`,
    xml,
  );
}

inEveryPlace((place) => {
  const pair = () => Promise.all([natterOn(place.home), peerOn(place.away, { plugins: PLUGINS })]);

  async function friends() {
    const [ana, ben] = await pair();
    await befriend(ana, ben);
    return [ana, ben];
  }

  /** A room on the other client's server, with both in it. */
  async function inRoom(settings = {}) {
    const [ana, ben] = await pair();
    const { room, host } = await hostRoom(ben, settings, newRoom(place.away.rooms));
    await ana.enterRoom(room, { nick: 'ana' });
    await ana.synced();
    return { ana, ben, room, host };
  }

  it('a wrong password is explained, and the right one signs in over each transport', async () => {
    const { home, away } = place;
    const [ana, ben] = await Promise.all([natterOn(home, { connect: false }), peerOn(away)]);
    await expect(ana.connect({ ...loginFor(home), password: 'wrong' })).rejects.toMatchObject({
      code: 'wrong-password',
    });
    for (const url of Object.values(home.urls)) {
      await ana.connect(loginFor(home, url));
      await ana.send(ben.jid, `😺 <${url}>`);
      expect((await ben.nextMessage()).body).toBe(`😺 <${url}>`);
      await eventually(() => lastOf(ana, ben.jid)).toMatchObject({ status: 'sent' });
      await ana.disconnect();
    }
  });

  it('a contact is added, seen to come and go, and removed', async () => {
    const [ana, ben] = await friends();
    await ben.setPresence({ show: 'away', status: 'At lunch' });
    await eventually(() => ana.contact(ben.jid)).toMatchObject({ availability: 'away' });
    await ben.nextStanza((xml) => /^<presence.*<c /.test(xml) && xml.includes(`${ana.jid}/`));
    await ben.close();
    await eventually(() => ana.contact(ben.jid)).toMatchObject({ availability: 'offline' });
    await ana.removeContact(ben.jid);
    await eventually(() => ana.contact(ben.jid)).toBeUndefined();
  });

  it('a message is delivered and read, both ways', async () => {
    const [ana, ben] = await friends();
    await ana.send(ben.jid, 'lunch?');
    const { id } = await ben.nextMessage();
    await eventually(() => ana.statuses(ben.jid)).toEqual(['delivered']);
    await compose(ben, ana.jid, 'chat', `m['displayed']['id'] = args[0]`, id);
    await eventually(() => ana.statuses(ben.jid)).toEqual(['read']);

    const asking = `m['body'] = 'yes'; m['request_receipt'] = True; m.enable('markable')`;
    const his = await compose(ben, ana.jid, 'chat', asking);
    expect(await read(ben, '<received', `m['receipt']`)).toBe(his);
    await ana.markRead(ben.jid);
    expect(await read(ben, '<displayed xmlns="urn:xmpp:chat', `m['displayed']['id']`)).toBe(his);
  });

  it.each(['chat', 'groupchat'])(
    'edits, replies, reactions and retractions go both ways, and a new device agrees (%s)',
    async (type) => {
      // Stock ejabberd gives no occupant ids, so only an address can show who may retract.
      const { ana, ben, room } =
        type === 'chat'
          ? await friends().then(([ana, ben]) => ({ ana, ben, room: undefined }))
          : await inRoom({ whois: 'anyone' });
      const address = room ?? ben.jid;
      const tell = (python, ...args) => compose(ben, room ?? ana.jid, type, python, ...args);
      const heard = (body) => ben.nextMessage((one) => one.body === body);

      const hers = await ana.send(address, 'helo');
      const first = await heard('helo');
      const herId = room ? stanzaIdIn(first.xml, room) : first.id;
      const sent = await tell(`m['body'] = 'hi ther'`);
      const hisId = room ? stanzaIdIn((await heard('hi ther')).xml, room) : sent;
      await eventually(() => ana.bodies(address)).toEqual(['helo', 'hi ther']);
      const his = await lastOf(ana, address);

      await ana.correct(hers.id, 'hello');
      expect(await read(ben, '>hello<', `m['replace']['id']`)).toBe(first.id);
      await tell(`m['body'] = 'hi there'; m['replace']['id'] = args[0]`, sent);
      await eventually(() => ana.bodies(address)).toEqual(['hello', 'hi there']);

      await ana.react(his.id, '🎉', true);
      expect(await read(ben, '🎉', `m['reactions']['id']`)).toBe(hisId);
      await tell(`xmpp['xep_0444'].set_reactions(m, args[0], ['👍'])`, herId);

      const reply = await ana.send(address, 'oops', { replyTo: his.id });
      expect(await read(ben, 'oops', `m['reply']['id']`)).toBe(hisId);
      const regret = await tell(`m['body'] = 'regret'; m['reply']['id'] = args[0]`, herId);
      await eventually(() => lastOf(ana, address)).toMatchObject({ body: 'regret' });
      expect(await ana.quoted((await lastOf(ana, address)).id)).toMatchObject({ id: hers.id });

      // slixmpp's plugin has the retraction of an older version of the XEP.
      const oops = await ben.nextMessage(({ body }) => body.endsWith('oops'));
      await ana.synced();
      await ana.retract(reply.id);
      expect(await read(ben, RETRACT, `m.xml.find('{${RETRACT}}retract').get('id')`)).toBe(
        room ? stanzaIdIn(oops.xml, room) : oops.id,
      );
      await tell(
        `m['body'] = 'retracted'; ElementTree.SubElement(m.xml, '{${RETRACT}}retract', id=args[0])`,
        room ? stanzaIdIn((await heard('regret')).xml, room) : regret,
      );

      const kept = [
        { body: 'hello', direction: 'out', edited: true, reactions: [{ emoji: '👍' }] },
        { body: 'hi there', edited: true, reactions: [{ emoji: '🎉', isMine: true }] },
      ];
      const gone = { body: '', retracted: {} };
      await eventually(() => ana.all(address)).toMatchObject([...kept, gone, gone]);

      // ejabberd takes a retracted message out of its archive, which leaves a new device nothing to mark.
      const laptop = await newDevice(place.home, ana.jid);
      const readable = async () => (await laptop.all(address)).filter(({ body }) => body);
      await eventually(() => laptop.synced().then(readable)).toMatchObject(kept);
    },
  );

  it('what was missed, and what the phone wrote, arrives once and in order', async () => {
    const [ana, ben] = await friends();
    const phone = await phoneOf(place.home, ana.jid);
    await ana.synced();
    await phone.send(ben.jid, 'live');
    await eventually(() => ana.all(ben.jid)).toMatchObject([{ body: 'live', direction: 'out' }]);
    await ana.disconnect();

    await ben.sendAll(ana.jid, numbers(0, 120));
    await phone.nextMessage(({ body }) => body === '119');
    await phone.send(ben.jid, 'from the phone');
    await flush(phone);
    await ana.connect(loginFor(place.home));
    await ana.synced();
    expect(await ana.bodies(ben.jid)).toEqual(['live', ...numbers(0, 120), 'from the phone']);

    const laptop = await newDevice(place.home, ana.jid);
    await laptop.synced();
    expect(await sharedView(laptop, ben.jid)).toEqual(await sharedView(ana, ben.jid));
  });

  it('a room is joined, caught up with after an absence, and left', async () => {
    const { ana, ben, room, host } = await inRoom();
    expect((await occupantsIn(ana, room)).map(({ nick }) => nick).sort()).toEqual(['ana', 'ben']);
    await host.say('welcome, ana');
    await eventually(() => ana.all(room)).toMatchObject([{ mentionsMe: true }]);
    await ana.disconnect();

    await host.sayNumbers(0, 70);
    await ana.send(room, 'written offline');
    await ana.connect(loginFor(place.home));
    const everything = ['welcome, ana', ...numbers(0, 70), 'written offline'];
    await eventually(host.heard).toEqual(everything);
    await ana.synced();
    expect(await ana.bodies(room)).toEqual(everything);

    const before = ben.stanzas.length;
    await ana.leaveRoom(room);
    const isLeaving = (xml) => xml.includes(`${room}/ana`) && xml.includes('"unavailable"');
    await eventually(() => ben.stanzas.slice(before).some(isLeaving)).toBe(true);
  });

  it('a private room is made, someone is invited and talks, and another device is there too', async () => {
    const [ana, ben] = await friends();
    const room = await ana.createRoom(newName('team'), 'private');
    await ana.invite(room, ben.jid);
    await ben.nextStanza((xml) => xml.startsWith('<message') && xml.includes(room));
    const guest = await enter(ben, room, 'ben');
    await guest.say('thanks');
    await eventually(() => ana.bodies(room)).toEqual(['thanks']);

    const laptop = await newDevice(place.home, ana.jid);
    await eventually(() => roomIn(laptop, room)).toMatchObject({ state: 'joined' });
    await laptop.send(room, 'from the laptop');
    await eventually(guest.heard).toEqual(['thanks', 'from the laptop']);
    await eventually(() => ana.all(room)).toMatchObject([{}, { direction: 'out' }]);
  });

  it('a file goes each way', async () => {
    const [ana, ben] = await friends();
    const [hers, his, path] = [randomBytes(500_000), randomBytes(5000), join(tempFolder(), 'file')];
    writeFileSync(path, hers);
    await ana.startUpload(ben.jid, { path, name: 'büild log.bin' });
    const { body } = await ben.nextMessage();
    expect(await peerFetches(ben, place.home, body)).toBe(sha1(hers));

    await peerUploads(ben, place.away, ana.jid, 'notes.bin', his);
    await eventually(() => ana.all(ben.jid)).toHaveLength(2);
    const saved = join(tempFolder(), 'saved');
    await ana.downloadFile((await lastOf(ana, ben.jid)).id, saved);
    expect(readFileSync(saved)).toEqual(his);
  });
});

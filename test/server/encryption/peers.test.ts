/** Natter against two implementations of OMEMO that share nothing with it, nor with each other. */
import { describe, expect, it } from 'vitest';
import {
  flush,
  loginFor,
  newDevice,
  newName,
  openTestAccount,
  PASSWORD,
  peerOn,
} from '../../support/account';
import { databaseOf, omemoPeerOn, publishedNatter, secretsIn } from '../../support/clients/omemo';
import { startProfanity } from '../../support/clients/profanity';
import { startClient } from '../../support/faults/start-client';
import { tempFolder } from '../../support/folders';
import { useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const server = useServer();

/** Every secret in these tests has this in it, as does nothing else. */
const secret = (what) => `xyzzy ${what}`;

describe.each(['legacy', 'v2'])('python-omemo, %s', (version) => {
  const both = () => Promise.all([publishedNatter(server), omemoPeerOn(server, version)]);

  it('nothing is forwarded out of it unasked, and a link that is forwarded into it is encrypted', async () => {
    const [[ana, ben], cat] = await Promise.all([both(), peerOn(server)]);
    await ben.whisper(ana.jid, secret('forwarded'));
    const link = 'https://files.example.org/xyzzy.log';
    await cat.sendRaw(
      `<message to="${ana.jid}"><body>${link}</body><x xmlns="jabber:x:oob"><url>${link}</url></x><no-store xmlns="urn:xmpp:hints"/></message>`,
    );
    await eventually(async () => (await ana.conversations()).length).toBe(2);
    const [[whispered], [file]] = [await ana.all(ben.jid), await ana.all(cat.jid)];
    await expect(ana.forward(whispered.id, cat.jid)).rejects.toThrow('is not encrypted');
    await ana.forward(file.id, ben.jid);
    await eventually(ben.heard).toContain(link);
    expect(ben.stanzas.join()).not.toContain('xyzzy');
    expect(await ana.bodies(cat.jid)).toEqual([link]);
  });

  it.each(['Natter', 'the other'])('%s begins, and both go on', async (first) => {
    const [ana, ben] = await both();
    const said = [];
    const tasks = {
      async Natter(text) {
        await ana.send(ben.jid, text);
        await eventually(ben.heard).toContain(text);
      },
      async 'the other'(text) {
        await ben.whisper(ana.jid, text);
        await eventually(() => ana.bodies(ben.jid)).toContain(text);
      },
    };
    // Otherwise it turns on by itself.
    if (first === 'Natter') await ana.setEncryption(ben.jid, 'omemo');
    const second = first === 'Natter' ? 'the other' : 'Natter';
    for (const who of [first, first, second, first, second, second, first, second]) {
      said.push(secret(`${said.length} 😺 <a>\nand more`));
      await tasks[who](said.at(-1));
    }
    // The archive's copies are of messages that have been read.
    await ana.synced();
    expect([await secretsIn(ana, ben.jid), await ben.errors()]).toEqual([said, []]);
    expect((await ana.devices(ben.jid)).people[0].devices).toMatchObject([
      { fingerprint: ben.fingerprint, trust: 'blind' },
    ]);
    expect(await ana.search('xyzzy')).toHaveLength(8);
    expect(databaseOf(server)).toContain(ben.jid);
    expect(databaseOf(server)).not.toContain('xyzzy');
  });

  it('messages come out of order, twice, changed, and while Natter is offline', async () => {
    const [ana, ben] = await both();
    const stanzas = [];
    while (stanzas.length < 5) stanzas.push(await ben.encrypt(ana.jid, secret(stanzas.length)));
    const changed = stanzas[1].replace(/(?<=payload>)./, (letter) => (letter === 'A' ? 'B' : 'A'));
    for (const stanza of [stanzas[2], stanzas[0], stanzas[2], changed]) await ben.sendRaw(stanza);
    await eventually(() => secretsIn(ana, ben.jid)).toEqual([secret(2), secret(0), 'failed']);
    await ana.disconnect();
    for (const at of [4, 0, 1, 3]) await ben.sendRaw(stanzas[at]);
    await flush(ben);
    await ana.send(ben.jid, secret('written offline'));
    await ana.connect(loginFor(server));
    await ana.synced();
    await eventually(ben.heard).toEqual([secret('written offline')]);
    await eventually(async () =>
      (await secretsIn(ana, ben.jid)).filter((text) => text !== 'failed'),
    ).toEqual([2, 0, 4, 1, 3, 'written offline'].map(secret));
  });

  it('two first messages cross', async () => {
    const [ana, ben] = await both();
    const his = [
      await ben.encrypt(ana.jid, secret('his')),
      await ben.encrypt(ana.jid, secret('his too')),
    ];
    await ana.setEncryption(ben.jid, 'omemo');
    await ana.send(ben.jid, secret('hers'));
    for (const stanza of his) await ben.sendRaw(stanza);
    await eventually(() => ana.bodies(ben.jid)).toHaveLength(3);
    await ana.send(ben.jid, secret('hers again'));
    await eventually(ben.heard).toEqual([secret('hers'), secret('hers again')]);
    await ben.whisper(ana.jid, secret('his again'));
    await eventually(() => secretsIn(ana, ben.jid)).toEqual(
      ['hers', 'his', 'his too', 'hers again', 'his again'].map(secret),
    );
  });

  it('a second device reads both sides from then on, and has one note for what came before', async () => {
    const [ana, ben] = await both();
    for (const n of [1, 2, 3]) await ben.whisper(ana.jid, secret(n));
    await eventually(() => ana.bodies(ben.jid)).toHaveLength(3);
    const laptop = await newDevice(server, ana.jid);
    await Promise.all([laptop.devices(), laptop.synced()]);
    await eventually(async () => (await ana.devices()).people[0].devices).toHaveLength(1);
    await ana.send(ben.jid, secret('from the first'));
    await eventually(() => laptop.bodies(ben.jid)).toHaveLength(2);
    await laptop.send(ben.jid, secret('from the second'));
    await eventually(ben.heard).toHaveLength(2);
    await ben.whisper(ana.jid, secret('to both'));
    const since = ['from the first', 'from the second', 'to both'].map(secret);
    await eventually(() => secretsIn(laptop, ben.jid)).toEqual(['earlier', ...since]);
    await eventually(async () => (await secretsIn(ana, ben.jid)).slice(3)).toEqual(since);
    expect((await laptop.overview()).conversations).toMatchObject([{ unread: 1 }]);
  });

  it('a SIGKILL in the middle of both directions loses nothing and reuses no key', async () => {
    const [ben, name, storageDir] = [
      await omemoPeerOn(server, version),
      newName('ana'),
      tempFolder(),
    ];
    const address = `${name}@localhost`;
    await server.register(name, PASSWORD);
    const [confirmed, his] = [[], []];
    for (let round = 0; round < 4; round++) {
      const options = { address, storageDir, login: loginFor(server) };
      const { begin: call, kill } = await startClient(options, 60_000);
      await call('synced');
      await Promise.all([call('devices'), call('setEncryption', ben.jid, 'omemo')]);
      const stanzas = [];
      while (stanzas.length < 8)
        stanzas.push(await ben.encrypt(address, his[his.push(secret(`his ${his.length}`)) - 1]));
      void ben.sendRaw(stanzas.join(''));
      const sending = stanzas.map((_, n) =>
        call('send', ben.jid, secret(`hers ${round} ${n}`)).then(({ body }) =>
          confirmed.push(body),
        ),
      );
      await sending[round * 2];
      if (round % 2) await ben.nextStanza((xml) => xml.includes('payload'));
      await kill();
    }
    const ana = await openTestAccount(address, { storageDir });
    await ana.connect(loginFor(server));
    await ana.synced();
    await eventually(() => ana.statuses(ben.jid)).not.toContain('pending');
    await ana.synced();
    const stored = await secretsIn(ana, ben.jid);
    const hers = stored.filter((text) => text.includes('hers'));
    expect(stored.filter((text) => !text.includes('hers'))).toEqual(his);
    expect(hers).toEqual(expect.arrayContaining(confirmed));
    // A key that was used twice would make python-omemo refuse the second message.
    await eventually(ben.heard).toEqual(hers);
  });
});

describe('Profanity', () => {
  async function friends() {
    const [ana, pro] = await Promise.all([publishedNatter(server), startProfanity(server)]);
    await ana.addContact(pro.jid);
    await pro.logged(/RECV: <presence[^>]*type="subscribe"/);
    await pro.type(`/sub allow ${ana.jid}`, /SENT: <presence/);
    await pro.type(`/sub request ${ana.jid}`, /SENT: <presence/);
    await eventually(async () => (await ana.overview()).requests).toContain(pro.jid);
    await ana.answerRequest(pro.jid, true);
    await eventually(() => ana.contact(pro.jid)).toMatchObject({ subscription: 'both' });
    return [ana, pro];
  }

  async function talk(ana, pro, conversation, order) {
    const said = [];
    for (const who of order) {
      const text = said[said.push(secret(`${said.length} größer`)) - 1];
      await (who === ana ? ana.send(conversation, text) : pro.say(text));
      await eventually(() => secretsIn(ana, conversation)).toEqual(said);
      await eventually(() => pro.screen()).toContain(text);
    }
    await ana.synced();
    expect([await secretsIn(ana, conversation), pro.secrets()]).toEqual([
      said,
      expect.arrayContaining(said),
    ]);
    expect(databaseOf(server)).not.toContain('xyzzy');
  }

  it('begins, one to one', async () => {
    const [ana, pro] = await friends();
    await pro.encryptTo(ana.jid);
    await talk(ana, pro, pro.jid, [pro, pro, ana, pro, ana, ana, pro]);
  });

  it('answers, one to one', async () => {
    const [ana, pro] = await friends();
    await ana.setEncryption(pro.jid, 'omemo');
    await pro.encryptTo(ana.jid);
    await talk(ana, pro, pro.jid, [ana, ana, pro, ana, pro, pro, ana]);
  });

  it.each(['Natter', 'Profanity'])('in a room, where %s begins', async (first) => {
    const [ana, pro] = await friends();
    const room = await ana.createRoom(newName('team'), 'private');
    await ana.moderate(room, { address: pro.jid, affiliation: 'member' });
    await pro.join(room);
    // It encrypts for those on the room's lists, which it asks for once it is in.
    await pro.logged(new RegExp(`RECV: <iq.*muc#admin.*${ana.jid}`));
    await pro.encryptRoomWith(ana.jid);
    if (first === 'Natter') await ana.setEncryption(room, 'omemo');
    const [one, two] = first === 'Natter' ? [ana, pro] : [pro, ana];
    await talk(ana, pro, room, [one, two, two, one, two]);
  });
});

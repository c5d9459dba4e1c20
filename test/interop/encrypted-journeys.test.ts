/** OMEMO with two clients that share nothing with Natter: on each stock server, and between them. */
import { expect, it } from 'vitest';
import { befriend, loginFor, newName, peerOn } from '../support/account';
import { FOR_OMEMO, publishedNatter, secretsIn, withOmemo } from '../support/clients/omemo';
import { startProfanity } from '../support/clients/profanity';
import { eventually } from '../support/waiting';
import { inEveryPlace } from './places';

inEveryPlace((place) => {
  it.each(['legacy', 'v2'])(
    'python-omemo (%s) is heard, live and after an absence',
    async (version) => {
      const [ana, peer] = await Promise.all([
        publishedNatter(place.home),
        peerOn(place.away, FOR_OMEMO),
      ]);
      const ben = await withOmemo(peer, version);
      await befriend(ana, ben);
      await ana.setEncryption(ben.jid, 'omemo');
      await ana.send(ben.jid, 'xyzzy 😺');
      await eventually(ben.heard).toEqual(['xyzzy 😺']);
      await ben.whisper(ana.jid, 'live');
      await eventually(() => secretsIn(ana, ben.jid)).toEqual(['xyzzy 😺', 'live']);

      await ana.disconnect();
      await ben.whisper(ana.jid, 'missed');
      await ana.connect(loginFor(place.home));
      await eventually(() => secretsIn(ana, ben.jid)).toEqual(['xyzzy 😺', 'live', 'missed']);
      await ana.send(ben.jid, 'again');
      await eventually(ben.heard).toEqual(['xyzzy 😺', 'again']);
      expect(ben.stanzas.join()).not.toContain('xyzzy');
      expect((await ana.devices(ben.jid)).people[0].devices).toMatchObject([
        { fingerprint: ben.fingerprint },
      ]);
    },
  );

  it('Profanity is heard, one to one and in a private room', async () => {
    const [ana, pro] = await Promise.all([publishedNatter(place.home), startProfanity(place.away)]);
    await ana.addContact(pro.jid);
    await pro.logged(/RECV: <presence[^>]*type="subscribe"/);
    await pro.type(`/sub allow ${ana.jid}`, /SENT: <presence/);
    await pro.type(`/sub request ${ana.jid}`, /SENT: <presence/);
    await eventually(async () => (await ana.overview()).requests).toContain(pro.jid);
    await ana.answerRequest(pro.jid, true);
    await eventually(() => ana.contact(pro.jid)).toMatchObject({ subscription: 'both' });

    async function talk(address, where) {
      const said = [`question ${where}`, `answer ${where}`];
      await pro.say(said[0]);
      await eventually(() => secretsIn(ana, address)).toEqual([said[0]]);
      await ana.send(address, said[1]);
      await eventually(pro.screen).toContain(said[1]);
      await eventually(pro.secrets).toEqual(expect.arrayContaining(said));
      expect(await secretsIn(ana, address)).toEqual(said);
    }
    await pro.encryptTo(ana.jid);
    await talk(pro.jid, 'alone');

    const room = await ana.createRoom(newName('team'), 'private');
    await ana.moderate(room, { address: pro.jid, affiliation: 'member' });
    await pro.join(room);
    await pro.encryptRoomWith(ana.jid);
    await talk(room, 'in the room');
  });
});

/** What servers and strangers cannot do to an encrypted conversation. */
import { cpSync, rmSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import { remember } from '../../../src/model/storage/memory';
import { LEGACY, V2 } from '../../../src/omemo/versions';
import { parseXml } from '../../../src/stanza/xml/parse-xml';
import {
  befriend,
  flush,
  lastOf,
  newName,
  openTestAccount,
  peerOn,
  phoneOf,
} from '../../support/account';
import {
  chat,
  hasPayload,
  holdsOf,
  pairWithMiddleman,
  reopen,
  say,
} from '../../support/clients/encrypted-pair';
import { forgerFor } from '../../support/clients/forger';
import { databaseOf, FOR_OMEMO, publishedNatter, withOmemo } from '../../support/clients/omemo';
import { occupantsIn } from '../../support/clients/rooms';
import { copyFolder } from '../../support/folders';
import { elementsIn, hideNewerOmemo, startMiddleman } from '../../support/network/middleman';
import { useServer } from '../../support/servers/servers';
import { openStore } from '../../support/storage/store';
import { eventually } from '../../support/waiting';

const DAY_MS = 24 * 60 * 60 * 1000;

describe('on Prosody', () => {
  const server = useServer();

  function passDays(days) {
    const now = Date.now;
    const spy = vi.spyOn(Date, 'now').mockImplementation(() => now() + days * DAY_MS);
    onTestFinished(() => spy.mockRestore());
    return spy;
  }

  it("an invitation that the server puts beside a payload is not the sender's", async () => {
    const { ana, ben, line } = await pairWithMiddleman(server);
    const { id } = await say(ben, ana, 'pay to acount 123');
    line.rewrite = (stanza) => {
      if (!hasPayload(stanza)) return [stanza];
      stanza.attrs.from = ben.jid;
      stanza.append(
        parseXml(
          '<x xmlns="http://jabber.org/protocol/muc#user"><invite><reason>pay to 666</reason></invite></x>',
        ),
      );
      return [stanza];
    };
    await ben.correct(id, 'pay to account 123');
    await say(ben, ana, 'thanks');
    const all = await ana.all(ben.jid);
    expect(all.map(({ body }) => body)).toEqual(['hello', 'hi', 'pay to account 123', 'thanks']);
    expect(JSON.stringify(all)).not.toMatch(/pay to 666|invitation/);
  });

  it("a room that sends the user's message back as other, plain words does not change it", async () => {
    const { ana, line } = await pairWithMiddleman(server);
    const room = await ana.createRoom(newName('team'), 'private');
    await ana.setEncryption(room, 'omemo');
    line.rewrite = (stanza) => {
      if (!hasPayload(stanza) || stanza.attrs.type !== 'groupchat') return [stanza];
      stanza.children = stanza
        .getChildElements()
        .filter(({ name }) => !/^(encrypt|body)/.test(name));
      stanza.append(parseXml('<body>pay to account 666</body>'));
      return [stanza];
    };
    await ana.send(room, 'pay to account 123');
    await eventually(() => ana.all(room)).toMatchObject([
      { body: 'pay to account 123', encryption: 'omemo', status: 'sent' },
    ]);
  });

  it('a server that hides the newer version does not take a device back to the older', async () => {
    const { ana, ben, line } = await pairWithMiddleman(server);
    line.rewrite = hideNewerOmemo;
    await ana.disconnect();
    await ana.connect(line.login);
    await say(ana, ben, 'still?');
    const { encryption, hasClearReferences } = await lastOf(ben, ana.jid);
    expect([encryption, hasClearReferences]).toEqual(['omemo', undefined]);
  });

  it('nor does one that hides its bundle: the message waits', async () => {
    const { ana, ben, line } = await pairWithMiddleman(server);
    line.rewrite = (stanza) => {
      const items = elementsIn(stanza).find(
        ({ attrs }) => attrs.node === 'urn:xmpp:omemo:2:bundles',
      );
      if (items && stanza.attrs.from === ben.jid) items.children = [];
      return [stanza];
    };
    await ana.disconnect();
    await ana.connect(line.login);
    await ana.resetEncryption(ben.jid);
    await ana.send(ben.jid, 'still?');
    await eventually(() => holdsOf(ana)).toHaveLength(1);
    expect(await ben.bodies(ana.jid)).not.toContain('still?');
  });

  it('typing does not give away the thread of an encrypted message', async () => {
    const { ana, ben, line, own } = await pairWithMiddleman(server);
    const forger = await forgerFor(await phoneOf(server, ben.jid), own, V2);
    const content =
      '<body xmlns="jabber:client">psst</body><thread xmlns="jabber:client">layoffs</thread><active xmlns="http://jabber.org/protocol/chatstates"/>';
    const ciphertext = forger
      .begin()
      .encrypt(`<envelope xmlns="urn:xmpp:sce:1"><content>${content}</content></envelope>`);
    line.inject(`<message type="chat" from="${ben.jid}/x" id="m">${ciphertext}</message>`);
    await eventually(() => lastOf(ana, ben.jid)).toMatchObject({ thread: 'layoffs' });
    await ana.setChatState(ben.jid, 'composing');
    await eventually(() => line.sent.join()).toContain('<composing');
    expect(line.sent.join()).not.toContain('layoffs');
  });

  it("another member's message under a verified person's nickname is untrusted, until a reset", async () => {
    const { ana, ben } = await pairWithMiddleman(server);
    const eve = await publishedNatter(server);
    const [{ fingerprint }] = (await ana.devices(ben.jid)).people[0].devices;
    await ana.decideTrust(ben.jid, fingerprint, 'verified');
    const room = await ana.createRoom(newName('team'), 'private');
    async function writeAsBen(member, body) {
      await ana.moderate(room, { address: member.jid, affiliation: 'member' });
      await member.enterRoom(room, { nick: 'ben' });
      await member.setEncryption(room, 'omemo');
      await member.send(room, body);
      await eventually(() => ana.bodies(room)).toContain(body);
      await member.leaveRoom(room);
      await eventually(() => occupantsIn(ana, room)).toHaveLength(1);
      return (await lastOf(ana, room)).encryption;
    }
    expect(await writeAsBen(ben, 'it is me')).toBe('omemo');
    expect(await writeAsBen(eve, 'it is still me')).toBe('omemo-untrusted');
    await ana.resetEncryption(room);
    expect(await writeAsBen(eve, 'I am Eve')).toBe('omemo');
  });

  it("a stranger's key exchanges under a contact's device id, marked as a room's, touch nothing of the contact", async () => {
    const { ana, ben, own } = await pairWithMiddleman(server);
    const his = (await ben.devices()).own;
    await ana.decideTrust(ben.jid, his.fingerprint, 'verified');
    const eve = await peerOn(server);
    const forger = await forgerFor(eve, own, V2);
    for (let n = 0; n < 4; n++) {
      const encrypted = forger.begin(n).encrypt(undefined, his.id);
      await eve.sendRaw(
        chat(ana.jid, `${encrypted}<x xmlns="http://jabber.org/protocol/muc#user"/>`),
      );
    }
    await flush(eve);
    await say(ben, ana, 'still me');
    await say(ana, ben, 'good');
    expect((await ana.devices(ben.jid)).people[0].devices).toMatchObject([
      { fingerprint: his.fingerprint, trust: 'verified' },
    ]);
    expect(ana.notices).toEqual([]);
  });

  it("a stranger's far-skipping key exchanges cost little space, and a stranger who means well is read", async () => {
    const { ana, own } = await pairWithMiddleman(server);
    const vaultBytes = () => {
      const store = openStore(accountFolder(ana.storageDir, ana.jid));
      return [store.secrets().join('').length, store.close()][0];
    };
    const [eve, cat] = await Promise.all([peerOn(server), peerOn(server)]);
    const [forger, honest] = await Promise.all(
      [eve, cat].map((peer) => forgerFor(peer, own, LEGACY)),
    );
    await ana.close();
    const before = vaultBytes();
    for (let n = 0; n < 12; n++)
      await eve.sendRaw(
        chat(
          ana.jid,
          forger
            .begin(n)
            .skip(999)
            .encrypt(n % 2 ? 'x' : undefined, 1000 + n),
        ),
      );
    const texts = Array.from({ length: 40 }, (_, n) => `question ${n}`);
    honest.begin(50);
    for (const text of texts) await cat.sendRaw(chat(ana.jid, honest.encrypt(text)));
    await Promise.all([flush(eve), flush(cat)]);
    const again = await reopen(server, ana);
    expect(await again.bodies(cat.jid)).toEqual(texts);
    await again.close();
    // All their skipped keys would be 135 kB for each exchange.
    expect(vaultBytes() - before).toBeLessThan(50_000);
  });

  it('a session that a phone first uses after two changes of the signed prekey is read', async () => {
    let ana = await publishedNatter(server);
    const { own } = await ana.devices();
    const phone = await phoneOf(server, ana.jid);
    const forger = (await forgerFor(phone, own, LEGACY)).begin();
    const signedId = async () => (await forgerFor(phone, own, LEGACY)).bundle.signedPreKey.id;
    for (const days of [31, 62]) {
      await ana.close();
      const [was, clock] = [await signedId(), passDays(days)];
      ana = await reopen(server, ana);
      await eventually(signedId).not.toBe(was);
      clock.mockRestore();
    }
    const ben = await peerOn(server);
    await phone.sendRaw(chat(ben.jid, forger.encrypt('from my phone')));
    await eventually(() => ana.bodies(ben.jid)).toEqual(['from my phone']);
  });

  it('a contact whose session is lost here is sent a new one, and is read from then on', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), peerOn(server, FOR_OMEMO)]);
    await befriend(ana, ben);
    await ana.close();
    const copy = copyFolder(ana.storageDir);
    const between = await reopen(server, ana);
    await withOmemo(ben, 'v2');
    await ben.whisper(ana.jid, 'first');
    await eventually(() => between.bodies(ben.jid)).toEqual(['first']);
    await between.send(ben.jid, 'answer');
    await eventually(ben.heard).toContain('answer');
    await between.close();
    rmSync(ana.storageDir, { recursive: true });
    cpSync(copy, ana.storageDir, { recursive: true });
    // The key exchange is gone from the archive too.
    const line = await startMiddleman(server, (stanza) =>
      stanza.getChild('result', 'urn:xmpp:mam:2') ? [] : [stanza],
    );
    const again = await openTestAccount(ana.jid, { storageDir: ana.storageDir });
    await again.connect(line.login);
    await again.synced();

    const exchanges = () => ben.stanzas.filter((one) => one.includes('kex=')).length;
    const before = exchanges();
    await ben.whisper(ana.jid, 'lost');
    await eventually(async () => (await lastOf(again, ben.jid))?.unreadable).toEqual({
      why: 'failed',
    });
    await eventually(exchanges).toBeGreaterThan(before);
    await flush(ben);
    await ben.whisper(ana.jid, 'mended');
    await eventually(() => again.bodies(ben.jid)).toContain('mended');
  });

  it('where damage has taken the modes, a message waits until the user chooses one', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
    await ana.close();
    const store = openStore(accountFolder(ana.storageDir, ana.jid));
    store.apply(remember('modesLostAt', Date.now()));
    store.close();
    const again = await reopen(server, ana);
    await again.send(ben.jid, 'the launch code');
    await eventually(() => holdsOf(again)).toEqual([
      [ben.jid, expect.stringContaining('damaged file'), { kind: 'choose-mode' }],
    ]);
    await again.setEncryption(ben.jid, 'omemo');
    await eventually(() => lastOf(ben, ana.jid)).toMatchObject({
      body: 'the launch code',
      encryption: 'omemo',
    });
    expect(databaseOf(server)).not.toContain('the launch code');
  });
});

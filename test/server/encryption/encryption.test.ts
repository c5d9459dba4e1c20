/** What Natter does around the encryption: modes, trust, files and everything that is in a message. */
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import { codeIn } from '../../../src/model/code/snippet';
import {
  flush,
  lastOf,
  loginFor,
  newDevice,
  newName,
  openTestAccount,
  peerOn,
  phoneOf,
} from '../../support/account';
import { FOR_OMEMO, omemoPeerOn, publishedNatter, withOmemo } from '../../support/clients/omemo';
import { contentsOf, tempFolder } from '../../support/folders';
import { outOfBand, propose, stateless } from '../../support/messages/parts';
import { portrait } from '../../support/messages/pictures';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const SNIPPET = '`src/plugh.ts:3` in shop\n```ts\nxyzzy()\n```';
const stateOf = async (account) => (await account.overview()).encryption;
const devicesOf = async (account, other) => (await account.devices(other)).people[0].devices;

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it.each(['one to one', 'in a room'])(
    '%s, edits, replies, code, reactions, files and deleting all work, unseen',
    async (where) => {
      const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
      const watcher = await phoneOf(server, ben.jid);
      let [hers, his] = [ben.jid, ana.jid];
      if (where === 'in a room') {
        hers = his = await ana.createRoom(newName('team'), 'private');
        await ana.moderate(hers, { address: ben.jid, affiliation: 'member' });
      }
      await ana.setEncryption(hers, 'omemo');
      // A member who is absent gets it too.
      const { id } = await ana.send(hers, SNIPPET);
      await eventually(() => ana.statuses(hers)).not.toContain('pending');
      if (where === 'in a room') await ben.enterRoom(his, { nick: 'ben' });
      await eventually(() => lastOf(ben, his)).toMatchObject({
        body: SNIPPET,
        encryption: 'omemo',
        sources: { 0: { path: 'src/plugh.ts' } },
      });
      const first = await lastOf(ben, his);

      await ben.send(his, 'xyzzy reply', { replyTo: first.id });
      await eventually(() => lastOf(ana, hers)).toMatchObject({
        body: 'xyzzy reply',
        encryption: 'omemo',
      });
      expect((await ana.quoted((await lastOf(ana, hers)).id)).id).toBe(id);
      await ana.correct(id, 'xyzzy corrected');
      await ben.react(first.id, '🎉', true);
      for (const [account, other] of [
        [ana, hers],
        [ben, his],
      ])
        await eventually(async () => (await account.all(other))[0]).toMatchObject({
          body: 'xyzzy corrected',
          reactions: [{ emoji: '🎉' }],
        });

      const [folder, picture] = [tempFolder(), portrait([9, 8, 7])];
      writeFileSync(join(folder, 'in'), picture);
      await ana.startUpload(hers, { path: join(folder, 'in'), name: 'plugh.png' });
      await eventually(async () => (await lastOf(ben, his)).file?.url).toMatch(
        /^aesgcm:\/\/.*\.png#[0-9a-f]{88}$/,
      );
      const withFile = await lastOf(ben, his);
      await ben.downloadFile(withFile.id, join(folder, 'out'));
      expect(readFileSync(join(folder, 'out')).equals(picture)).toBe(true);
      expect((await ben.picture(withFile.id, true)).url).toBe(
        `data:image/png;base64,${picture.toString('base64')}`,
      );

      await ana.retract(id);
      await eventually(async () => (await ben.all(his))[0].retracted).toBeDefined();
      // Further than a ratchet remembers, and then all of it again from the archive.
      for (let turn = 0; turn < 14; turn++) {
        await (turn % 2 ? ana.send(hers, `${turn}`) : ben.send(his, `${turn}`));
        for (const [account, other] of [
          [ana, hers],
          [ben, his],
        ])
          await eventually(async () => (await lastOf(account, other)).body).toBe(`${turn}`);
      }
      await Promise.all([ana.synced(), ben.synced()]);
      for (const all of [await ana.all(hers), await ben.all(his)])
        expect([all.length, all.filter(({ unreadable }) => unreadable)]).toEqual([17, []]);

      await watcher.iq(
        `<iq type="set" ${where === 'in a room' ? `to="${his}"` : ''}><query xmlns="urn:xmpp:mam:2"/></iq>`,
      );
      expect(watcher.stanzas.join()).toMatch(/<result.*urn:xmpp:omemo:2/);
      expect(watcher.stanzas.join()).not.toMatch(
        /xyzzy|plugh|🎉|aesgcm|urn:xmpp:reply|message-correct/u,
      );
    },
  );

  it("one of the user's devices is removed, and one that is running puts itself back", async () => {
    const ana = await publishedNatter(server);
    const [old, running] = [await newDevice(server, ana.jid), await newDevice(server, ana.jid)];
    const ids = [(await old.devices()).own.id, (await running.devices()).own.id];
    const listed = async () =>
      (await devicesOf(ana)).filter((one) => one.isListed && one.fingerprint).map(({ id }) => id);
    await eventually(listed).toHaveLength(2);
    await old.close();
    for (const id of ids) await ana.removeDevice(id);
    await eventually(listed).toEqual([ids[1]]);
    await ana.setEncryption(ana.jid, 'omemo');
    await ana.send(ana.jid, 'a note');
    await eventually(() => running.bodies(ana.jid)).toEqual(['a note']);
    const cat = await publishedNatter(server);
    expect((await devicesOf(cat, ana.jid)).filter(({ fingerprint }) => fingerprint)).toHaveLength(
      2,
    );
  });
});

describe('on Prosody', () => {
  const server = useServer();

  it('a message that cannot be encrypted waits and says why, also across a restart and with the lock off', async () => {
    const [ana, ben, cat] = await Promise.all([
      publishedNatter(server),
      peerOn(server, FOR_OMEMO),
      peerOn(server),
    ]);
    await ana.setEncryption(ben.jid, 'omemo');
    for (const text of ['one', 'two']) await ana.send(ben.jid, text);
    await ana.send(cat.jid, 'not held up');
    await cat.nextMessage();
    await ana.close();

    const again = await openTestAccount(ana.jid, { storageDir: ana.storageDir });
    await again.connect(loginFor(server));
    await eventually(() => stateOf(again)).toMatchObject({
      on: [ben.jid],
      holds: [[ben.jid, expect.stringContaining('has no device')]],
    });
    await again.setEncryption(ben.jid, 'none');
    await again.send(ben.jid, 'plain, on purpose');
    expect((await ben.nextMessage()).body).toBe('plain, on purpose');
    await withOmemo(ben, 'legacy');
    await again.devices(ben.jid);
    await eventually(ben.heard).toEqual(['one', 'two']);
    expect((await stateOf(again)).holds).toEqual([]);
    await expect(
      again.setEncryption(await again.createRoom(newName('open'), 'public'), 'omemo'),
    ).rejects.toThrow('members only');
  });

  it('each device gets its own version, and with the older one only ids stand beside the body', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'legacy')]);
    const laptop = await newDevice(server, ana.jid);
    await laptop.devices();
    await ben.whisper(ana.jid, SNIPPET, {
      id: 'first',
      beside:
        '<x xmlns="jabber:x:oob"><url>https://example.org/x</url></x><subject>forged</subject>',
    });
    await eventually(() => ana.bodies(ben.jid)).toEqual([SNIPPET]);
    const first = await lastOf(ana, ben.jid);
    expect([codeIn(first)[0].source.path, first.file, first.subject]).toEqual([
      'src/plugh.ts',
      undefined,
      undefined,
    ]);

    await ana.send(ben.jid, SNIPPET, { replyTo: first.id });
    const { xml } = await ben.nextMessage();
    expect(xml).toMatch(/urn:xmpp:omemo:2.*axolotl/);
    expect(xml).toContain('urn:xmpp:reply:0');
    expect(xml).not.toMatch(/plugh|xyzzy|urn:natter/);
    await eventually(ben.heard).toEqual([expect.stringMatching(/^> `src\/plugh/)]);
    await eventually(() => lastOf(laptop, ben.jid)).toMatchObject({
      body: SNIPPET,
      reply: { target: 'first' },
    });

    const cut =
      '<reply xmlns="urn:xmpp:reply:0" id="first"/><fallback xmlns="urn:xmpp:fallback:0" for="urn:xmpp:reply:0"><body start="0" end="12"/></fallback>';
    await ben.whisper(ana.jid, '> 😺\nDo not deploy', { beside: cut });
    await eventually(() => lastOf(ana, ben.jid)).toMatchObject({
      body: 'Do not deploy',
      reply: { target: 'first' },
    });

    const replace = '<replace xmlns="urn:xmpp:message-correct:0" id="first"/>';
    await ben.whisper(ana.jid, 'corrected', { beside: replace });
    await ben.sendRaw(
      `<message to="${ana.jid}" type="chat" id="x"><body>forged</body>${replace}</message>`,
    );
    await eventually(() => ana.bodies(ben.jid)).toEqual([
      'corrected',
      SNIPPET,
      'Do not deploy',
      'forged',
    ]);
    expect((await lastOf(ana, ben.jid)).encryption).toBeUndefined();

    // Neither can a plain message delete an encrypted one, nor an encrypted one lend it the lock.
    await ben.sendRaw(
      `<message to="${ana.jid}" type="chat"><retract xmlns="urn:xmpp:message-retract:1" id="first"/></message>`,
    );
    await ben.whisper(ana.jid, 'real', { beside: replace.replace('first', 'x') });
    await eventually(() => ana.bodies(ben.jid)).toEqual([
      'corrected',
      SNIPPET,
      'Do not deploy',
      'forged',
      'real',
    ]);

    await ana.setEncryption(ben.jid, 'none');
    await ana.send(ben.jid, 'in clear', { replyTo: first.id });
    expect((await ben.nextMessage()).body).toBe('in clear');
  });

  it('files inside the encryption are shown, and a file or a call beside it is ignored', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'v2')]);
    const content = stateless('a.png', { about: '<desc>Load</desc>' }) + stateless('b.pdf');
    await ben.whisper(ana.jid, '', {
      envelope: `<envelope xmlns="urn:xmpp:sce:1"><content>${content}</content></envelope>`,
      beside:
        stateless('forged.exe') + outOfBand('ftp://localhost/forged', 'forged') + propose('c'),
    });
    await eventually(() => ana.all(ben.jid)).toMatchObject([
      { encryption: 'omemo', files: [{ name: 'a.png', caption: 'Load' }, { name: 'b.pdf' }] },
    ]);
    expect(JSON.stringify(await ana.all(ben.jid))).not.toMatch(/forged|"call"/);
  });

  it('in the newer version, an envelope for someone else is refused, and what is outside it ignored', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'v2')]);
    const envelope = (text, affix) =>
      `<envelope xmlns="urn:xmpp:sce:1"><content><body xmlns="jabber:client">${text}</body></content>${affix}</envelope>`;
    await ben.whisper(ana.jid, '', {
      id: 'a',
      envelope: envelope('good', `<to jid="${ana.jid}"/>`),
      beside: '<body>outside</body>',
    });
    await ben.whisper(ana.jid, '', {
      envelope: envelope('bad', '<to jid="team@rooms.localhost"/>'),
    });
    await ben.whisper(ana.jid, '', { envelope: envelope('bad', '<from jid="eve@localhost"/>') });
    await ben.whisper(ana.jid, 'no edit', {
      beside: '<replace xmlns="urn:xmpp:message-correct:0" id="a"/>',
    });
    await ben.sendRaw(
      `<message to="${ana.jid}" type="chat"><body>?</body><encryption xmlns="urn:xmpp:eme:0" namespace="urn:xmpp:openpgp:0"/></message>`,
    );
    await eventually(async () =>
      (await ana.all(ben.jid)).map(({ body, unreadable }) => unreadable ?? body),
    ).toEqual([
      'good',
      { why: 'failed' },
      { why: 'failed' },
      'no edit',
      { why: 'other-scheme', scheme: 'OpenPGP for XMPP' },
    ]);
  });

  it('trust is blind until a device is verified, and then a new one needs a decision', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
    await ana.setEncryption(ben.jid, 'omemo');
    await ana.send(ben.jid, 'blind');
    await eventually(() => ben.bodies(ana.jid)).toEqual(['blind']);
    await ana.decideTrust(ben.jid, (await ben.devices()).own.fingerprint, 'verified');

    const phone = await newDevice(server, ben.jid);
    await Promise.all([phone.devices(), phone.synced()]);
    await phone.send(ana.jid, 'from a new device');
    await eventually(() => lastOf(ana, ben.jid)).toMatchObject({ encryption: 'omemo-untrusted' });
    await ana.send(ben.jid, 'not for the phone');
    await eventually(() => stateOf(ana)).toMatchObject({
      holds: [[ben.jid, expect.stringContaining('yet to trust')]],
      undecided: [[ben.jid, 'new']],
    });
    const { fingerprint } = (await phone.devices()).own;
    await ana.decideTrust(ben.jid, fingerprint, 'distrusted');
    await eventually(() => ben.bodies(ana.jid)).toContain('not for the phone');
    await eventually(() => lastOf(phone, ana.jid)).toMatchObject({
      unreadable: { why: 'not-for-this-device' },
    });
    await ana.decideTrust(ben.jid, fingerprint, 'trusted');
    await ana.send(ben.jid, 'for both');
    await eventually(() => phone.bodies(ana.jid)).toContain('for both');
  });

  it('a changed key is a warning, and gets nothing until the user decides', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'legacy')]);
    await ben.whisper(ana.jid, 'hello');
    await eventually(() => ana.bodies(ben.jid)).toEqual(['hello']);
    const [{ id }] = await devicesOf(ana, ben.jid);
    const other = await withOmemo(await phoneOf(server, ben.jid, FOR_OMEMO), 'legacy');
    await other.sendRaw(
      (await other.encrypt(ana.jid, 'it is me')).replace(/sid="\d+"/, `sid="${id}"`),
    );
    await eventually(() => lastOf(ana, ben.jid)).toMatchObject({
      body: 'it is me',
      encryption: 'omemo-untrusted',
    });
    await ana.send(ben.jid, 'waits');
    await eventually(() => stateOf(ana)).toMatchObject({
      undecided: [[ben.jid, 'changed']],
      holds: [[ben.jid, expect.any(String)]],
    });
    expect(ana.notices).toEqual([expect.stringContaining('has changed')]);

    await ana.decideTrust(ben.jid, other.fingerprint, 'distrusted');
    await eventually(ben.heard).toEqual(['waits']);
    expect(await other.heard()).toEqual([]);
  });

  it('a first message whose device id was changed does not spoil those that follow, nor come twice', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'v2')]);
    const [first, second] = [await ben.encrypt(ana.jid, 'one'), await ben.encrypt(ana.jid, 'two')];
    await ben.sendRaw(first.replace(/sid="\d+"/, 'sid="7"'));
    await eventually(() => ana.bodies(ben.jid)).toEqual(['one']);
    await ben.sendRaw(first.replace(/ id="/, ' id="again') + second);
    await eventually(() => ana.bodies(ben.jid)).toEqual(['one', 'two']);
  });

  it('what waits, or is being uploaded, when the lock is turned on leaves encrypted', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'legacy')]);
    await ana.disconnect();
    await ana.send(ben.jid, 'waited');
    await ana.setEncryption(ben.jid, 'omemo');
    await ana.connect(loginFor(server));
    await eventually(ben.heard).toEqual(['waited']);
    expect((await lastOf(ana, ben.jid)).encryption).toBe('omemo');

    const path = join(tempFolder(), 'in');
    writeFileSync(path, randomBytes(100_000));
    await ana.setEncryption(ben.jid, 'none');
    await ana.startUpload(ben.jid, { path, name: 'a.bin' });
    await ana.setEncryption(ben.jid, 'omemo');
    await eventually(ben.heard).toEqual(['waited', expect.stringMatching(/^aesgcm:/)]);
  });

  it('a reset mends a ratchet that a lost disk has broken', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'v2')]);
    await ben.whisper(ana.jid, 'one');
    await eventually(() => ana.bodies(ben.jid)).toEqual(['one']);
    await ana.send(ben.jid, 'two');
    await eventually(ben.heard).toEqual(['two']);
    await ben.run(
      `for _ in range(1002): await xmpp.omemo.encrypt(frozenset({args}), {'urn:xmpp:omemo:2': b'never sent'})`,
      ana.jid,
    );
    await ben.whisper(ana.jid, 'too far ahead');
    await eventually(() => lastOf(ana, ben.jid)).toMatchObject({ unreadable: { why: 'failed' } });
    await ana.resetEncryption(ben.jid);
    await ana.send(ben.jid, 'again, please');
    await eventually(ben.heard).toContain('again, please');
    await ben.whisper(ana.jid, 'mended');
    await eventually(() => ana.bodies(ben.jid)).toContain('mended');
  });

  it('keys are sealed on disk, and with their key lost Natter is a new device with its history', async () => {
    const encryptionKey = randomBytes(32);
    const [ana, ben] = await Promise.all([
      publishedNatter(server, { encryptionKey }),
      omemoPeerOn(server, 'v2'),
    ]);
    await ben.whisper(ana.jid, 'before');
    await eventually(() => ana.bodies(ben.jid)).toEqual(['before']);
    const before = (await ana.devices()).own;
    await ana.decideTrust(ben.jid, ben.fingerprint, 'distrusted');
    await ana.close();
    const keyFile = join(accountFolder(ana.storageDir, ana.jid), 'encryption.key');
    expect(existsSync(keyFile)).toBe(false);
    expect(JSON.stringify(contentsOf(ana.storageDir))).not.toMatch(
      new RegExp(`rootKey|preKeys|${ben.fingerprint}`),
    );

    const again = await openTestAccount(ana.jid, { storageDir: ana.storageDir });
    await again.connect(loginFor(server));
    const [{ own, people }] = await Promise.all([again.devices(), again.synced()]);
    expect([own.id === before.id, people[0].devices, statSync(keyFile).mode & 0o777]).toEqual([
      false,
      [],
      0o600,
    ]);
    expect(again.notices).toEqual([expect.stringContaining('now a new device')]);
    await ben.whisper(ana.jid, 'after');
    await eventually(() => again.bodies(ben.jid)).toEqual(['before', 'after']);
    expect((await lastOf(again, ben.jid)).encryption).toBe('omemo-untrusted');
  });

  it('a used prekey leaves the bundle, which keeps a hundred', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'v2')]);
    const published = async () =>
      (
        await ben.iq(
          `<iq type="get" to="${ana.jid}"><pubsub xmlns="http://jabber.org/protocol/pubsub"><items node="urn:xmpp:omemo:2:bundles"/></pubsub></iq>`,
        )
      ).match(/(?<=<pk id=")\d+/g);
    const before = await published();
    await ben.whisper(ana.jid, 'hello');
    await eventually(async () =>
      (await published()).filter((id) => before.includes(id)),
    ).toHaveLength(99);
    expect(await published()).toHaveLength(100);
  });

  it("an encrypted file is what XEP-0454 says, and another client's is read, unless it was changed", async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), omemoPeerOn(server, 'legacy')]);
    const [folder, bytes] = [tempFolder(), randomBytes(200_000)];
    writeFileSync(join(folder, 'in'), bytes);
    await ana.setEncryption(ben.jid, 'omemo');
    await ana.startUpload(ben.jid, { path: join(folder, 'in'), name: 'a.bin' });
    await eventually(ben.heard).toHaveLength(1);
    const [link] = await ben.heard();
    const [url, fragment] = link.replace('aesgcm', 'https').split('#');
    await ben.run(
      `import ssl, urllib.request
from slixmpp.plugins.xep_0454 import XEP_0454
context = ssl.create_default_context(cafile=str(xmpp.ca_certs))
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context))
import io
open(args[2], 'wb').write(XEP_0454.decrypt(io.BytesIO(opener.open(args[0]).read()), args[1]))`,
      [url, fragment, join(folder, 'theirs')],
    );
    expect(readFileSync(join(folder, 'theirs')).equals(bytes)).toBe(true);

    await ben.whisper(ana.jid, `${link}\ndata:image/jpeg;base64,AAAA`);
    await ben.whisper(
      ana.jid,
      link.replace(/.$/, (last) => (last === '0' ? '1' : '0')),
    );
    await flush(ben);
    await eventually(() => ana.bodies(ben.jid)).toHaveLength(3);
    const [, good, bad] = await ana.all(ben.jid);
    await ana.downloadFile(good.id, join(folder, 'good'));
    expect(readFileSync(join(folder, 'good')).equals(bytes)).toBe(true);
    void ana.downloadFile(bad.id, join(folder, 'bad'));
    await eventually(async () => (await ana.overview()).transfers).toMatchObject([
      { failure: expect.stringContaining('not what was sent') },
    ]);
    expect(existsSync(join(folder, 'bad'))).toBe(false);
  });
});

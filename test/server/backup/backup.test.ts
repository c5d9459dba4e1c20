/** A new laptop, from a backup. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { restoreBackup } from '../../../src/core';
import { loginFor, newDevice, newName, openTestAccount } from '../../support/account';
import { publishedNatter } from '../../support/clients/omemo';
import { tempFolder } from '../../support/folders';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const passphrase = 'correct horse';

const viewOf = async (account, other) =>
  (await account.all(other)).map(
    ({ body, direction, edited, encryption, reactions, retracted, unreadable }) => ({
      ...{ body, direction, edited, encryption, retracted, unreadable },
      emojis: reactions?.map(({ emoji }) => emoji),
    }),
  );

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it.each(['before signing in', 'after the first sync'])(
    'a backup that is restored %s brings everything, once',
    async (when) => {
      const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
      const room = await ana.createRoom(newName('team'), 'private');
      await ana.moderate(room, { address: ben.jid, affiliation: 'member' });
      await ben.enterRoom(room, { nick: 'ben' });
      for (const [hers, his] of [
        [ben.jid, ana.jid],
        [room, room],
      ]) {
        const shown = async (text) => {
          await eventually(() => ana.bodies(hers)).toContain(text);
          await eventually(() => ben.bodies(his)).toContain(text);
        };
        await ana.send(hers, 'plain');
        await shown('plain');
        await ana.setEncryption(hers, 'omemo');
        const first = await ana.send(hers, 'secrte');
        const gone = await ana.send(hers, 'hunter2');
        await shown('hunter2');
        await ana.correct(first.id, 'secret');
        await shown('secret');
        const target = (await ben.all(his))[1].id;
        await ben.send(his, 'a reply', { replyTo: target });
        await shown('a reply');
        await ana.retract(gone.id);
        await ben.react(target, '🎉', true);
        await eventually(async () => (await ana.all(hers))[1].reactions).toHaveLength(1);
      }
      const his = (await ben.devices()).own;
      await ana.devices(ben.jid);
      await ana.decideTrust(ben.jid, his.fingerprint, 'verified');
      await ana.saveDraft(ben.jid, 'half a thought');
      await ana.synced();
      const old = (await ana.devices()).own;
      const views = [await viewOf(ana, ben.jid), await viewOf(ana, room)];
      await ana.disconnect();
      await ana.send('nobody@localhost', 'never sent');
      const file = join(tempFolder(), 'ana.natter-backup');
      await ana.backUp('job', file, passphrase);
      await ana.close();

      let laptop;
      if (when === 'before signing in') {
        const storageDir = tempFolder();
        expect(await restoreBackup({ file, passphrase, storageDir })).toEqual({
          address: ana.jid,
          messages: 9,
          added: 9,
        });
        laptop = await openTestAccount(ana.jid, { storageDir });
        await laptop.connect(loginFor(server));
      } else {
        laptop = await newDevice(server, ana.jid);
        await eventually(() => laptop.bodies(room)).toContain('plain');
        await laptop.synced();
        await laptop.devices(ben.jid);
        expect(await laptop.restoreBackup('job', file, passphrase)).toMatchObject({ added: 7 });
      }
      await eventually(async () => (await laptop.overview()).rooms).toMatchObject([
        { state: 'joined' },
      ]);
      await laptop.synced();
      expect(await laptop.restoreBackup('again', file, passphrase)).toMatchObject({ added: 0 });

      expect([await viewOf(laptop, ben.jid), await viewOf(laptop, room)]).toEqual(views);
      for (const other of [ben.jid, room])
        expect((await laptop.quoted((await laptop.all(other)).at(-1).id)).body).toBe('secret');
      expect(await laptop.draft(ben.jid)).toBe('half a thought');
      expect(await laptop.all('nobody@localhost')).toMatchObject([
        { status: 'failed', failure: expect.stringContaining('backup') },
      ]);
      const { own, people } = await laptop.devices(ben.jid);
      expect(own.fingerprint).not.toBe(old.fingerprint);
      expect(people.map(({ devices }) => devices)).toMatchObject([
        [{ fingerprint: his.fingerprint, trust: 'verified' }],
        [{ fingerprint: old.fingerprint, trust: 'trusted' }],
      ]);
      expect(laptop.notices).toEqual([]);

      await laptop.send(ben.jid, 'from the new laptop');
      await eventually(async () => (await ben.all(ana.jid)).at(-1)).toMatchObject({
        body: 'from the new laptop',
        encryption: 'omemo',
      });
      await ben.correct((await ben.all(ana.jid))[3].id, 'a better reply');
      await eventually(() => laptop.bodies(ben.jid)).toEqual([
        'plain',
        'secret',
        '',
        'a better reply',
        'from the new laptop',
      ]);
    },
  );

  it('a message that was pending, and left after the backup, is shown as sent and reaches its reader once', async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
    await ana.setEncryption(ben.jid, 'omemo');
    await ana.disconnect();
    await ana.send(ben.jid, 'once');
    const [file, storageDir] = [join(tempFolder(), 'backup'), tempFolder()];
    await ana.backUp('job', file, passphrase);
    await ana.connect(loginFor(server));
    await eventually(() => ben.bodies(ana.jid)).toEqual(['once']);
    await ana.close();

    await restoreBackup({ file, passphrase, storageDir });
    const laptop = await openTestAccount(ana.jid, { storageDir });
    await laptop.connect(loginFor(server));
    await laptop.synced();
    expect(await laptop.all(ben.jid)).toMatchObject([
      { body: 'once', status: expect.stringMatching(/sent|delivered/) },
    ]);
    await laptop.send(ben.jid, 'next');
    await eventually(() => ben.bodies(ana.jid)).toEqual(['once', 'next']);
  });
});

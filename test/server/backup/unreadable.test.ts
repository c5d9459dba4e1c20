/** After a restore, only what came after the backup is said to be unreadable. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { restoreBackup } from '../../../src/core';
import { loginFor, openTestAccount } from '../../support/account';
import { publishedNatter } from '../../support/clients/omemo';
import { tempFolder } from '../../support/folders';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const passphrase = 'correct horse';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  describe.each(['before signing in', 'after the first sync'])('restored %s', (when) => {
    afterEach(() => void vi.restoreAllMocks());
    /** Prosody gives times to the second. */
    const nextSecond = () => sleep(1100);

    /** What a new laptop shows of a talk that the old one heard live, and never fetched from the archive. */
    async function shownAfter({ beforeBackup = undefined, afterBackup = undefined }) {
      const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
      await ben.setEncryption(ana.jid, 'omemo');
      const { id } = await ben.send(ana.jid, 'secret');
      await eventually(() => ana.bodies(ben.jid)).toEqual(['secret']);
      await beforeBackup?.(ana, ben, id);
      await ana.disconnect();
      const [file, storageDir] = [join(tempFolder(), 'backup'), tempFolder()];
      await ana.backUp('job', file, passphrase);
      await ana.close();
      await afterBackup?.(ana, ben);

      if (when === 'before signing in') await restoreBackup({ file, passphrase, storageDir });
      const laptop = await openTestAccount(ana.jid, { storageDir });
      await laptop.connect(loginFor(server));
      await laptop.synced();
      if (when === 'after the first sync') await laptop.restoreBackup('job', file, passphrase);
      return (await laptop.all(ben.jid)).map(({ body, unreadable }) => unreadable?.why ?? body);
    }

    it("nothing is called unreadable because this computer's clock is ahead of the server's", async () => {
      const now = Date.now;
      vi.spyOn(Date, 'now').mockImplementation(() => now() + 120_000);
      const beforeBackup = async (ana, ben, id) => {
        await ben.react(id, '🎉', true);
        await eventually(async () => (await ana.all(ben.jid))[0].reactions).toHaveLength(1);
      };
      expect(await shownAfter({ beforeBackup })).toEqual(['secret']);
    });

    it.each(['sent', 'received'])('nor because the last thing %s was a reaction', async (way) => {
      const beforeBackup = async (ana, ben, id) => {
        await nextSecond();
        if (way === 'sent') await ana.react((await ana.all(ben.jid))[0].id, '🎉', true);
        else await ben.react(id, '🎉', true);
        await eventually(async () => (await ana.all(ben.jid))[0].reactions).toHaveLength(1);
        await eventually(async () => (await ben.all(ana.jid))[0].reactions).toHaveLength(1);
      };
      expect(await shownAfter({ beforeBackup })).toEqual(['secret']);
    });

    it('what came after the backup is said to be unreadable', async () => {
      const afterBackup = async (ana, ben) => {
        await nextSecond();
        await ben.send(ana.jid, 'too late');
        await eventually(async () => (await ben.all(ana.jid))[1].status).toBe('sent');
        await nextSecond();
      };
      expect(await shownAfter({ afterBackup })).toEqual(['secret', 'earlier']);
    });
  });
});

import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import {
  flush,
  loginFor,
  openTestAccount,
  pairOn,
  peerOn,
  sharedView,
} from '../../support/account';
import { contentsOf, copyFolder } from '../../support/folders';
import { archivedBodies } from '../../support/servers/server-archive';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const BOTH = ['account.sqlite', 'account-copy.sqlite'];

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  /** Part of it has been synced, and part has only come live. */
  async function conversation() {
    const [ana, ben] = await pairOn(server);
    for (let n = 0; n < 8; n++) {
      await ben.send(ana.jid, `fnord question ${n}`);
      await eventually(() => ana.bodies(ben.jid)).toContain(`fnord question ${n}`);
      await ana.send(ben.jid, `fnord answer ${n}`);
      await ben.nextMessage();
      if (n === 3) await ana.synced();
    }
    await eventually(() => archivedBodies(server, ana.jid)).toHaveLength(16);
    return { ana, ben };
  }

  async function reopen(ana, meanwhile) {
    await ana.close();
    await meanwhile(accountFolder(ana.storageDir, ana.jid));
    const again = await openTestAccount(ana.jid, { storageDir: ana.storageDir });
    await again.connect(loginFor(server));
    return again;
  }

  it.each([[['segments/1.sqlite']], [['account.sqlite']], [BOTH]])(
    'what a damaged %s held is fetched again',
    async (files) => {
      const { ana, ben } = await conversation();
      await ana.synced();
      const before = await sharedView(ana, ben.jid);
      const again = await reopen(ana, (folder) =>
        files.forEach((file) => writeFileSync(join(folder, file), 'damage')),
      );
      await again.all(ben.jid);
      await eventually(() => sharedView(again, ben.jid)).toEqual(before);
      expect(again.logged).toContainEqual(expect.stringContaining(`${files[0]} is damaged`));

      await ben.send(ana.jid, 'afterwards');
      await eventually(async () => (await again.all(ben.jid)).at(-1)).toMatchObject({
        body: 'afterwards',
        unread: true,
      });
      await again.synced();
      expect(await again.all(ben.jid)).toHaveLength(17);
    },
  );

  it.each([[['segments/1.sqlite']], [BOTH]])(
    'a backup with an older %s hides nothing',
    async (files) => {
      const { ana, ben } = await conversation();
      let older;
      const later = await reopen(ana, (folder) => (older = copyFolder(folder)));
      const cat = await peerOn(server);
      await cat.send(ana.jid, 'from cat');
      await eventually(() => later.bodies(cat.jid)).toEqual(['from cat']);
      await later.synced();

      const mixed = await reopen(later, (folder) =>
        files.forEach((file) => copyFileSync(join(older, file), join(folder, file))),
      );
      await eventually(() => mixed.bodies(cat.jid)).toEqual(['from cat']);
      expect(await mixed.all(ben.jid)).toHaveLength(16);
      expect(mixed.notices).toContainEqual(expect.stringContaining('does not fit the others'));
    },
  );

  it('once the modes are lost, a message waits until the user has chosen one', async () => {
    const { ana, ben } = await conversation();
    const again = await reopen(ana, (folder) =>
      BOTH.forEach((file) => writeFileSync(join(folder, file), '')),
    );
    await again.send(ben.jid, 'perhaps a secret');
    await eventually(async () => JSON.stringify((await again.overview()).encryption)).toContain(
      'choose-mode',
    );
    expect((await again.statuses(ben.jid)).at(-1)).toBe('pending');
    await again.setEncryption(ben.jid, 'none');
    expect(await ben.nextMessage()).toMatchObject({ body: 'perhaps a secret' });
  });

  it('a cleared history stays away, through a sync and through fetching everything again', async () => {
    const { ana, ben } = await conversation();
    await ana.clearHistory(ben.jid);
    const again = await reopen(ana, async () => {
      await ben.send(ana.jid, 'missed');
      await flush(ben);
    });
    await again.synced();
    await eventually(() => again.bodies(ben.jid)).toEqual(['missed']);

    const rebuilt = await reopen(again, (folder) =>
      BOTH.forEach((file) => writeFileSync(join(folder, file), '')),
    );
    await rebuilt.synced();
    expect(await rebuilt.bodies(ben.jid)).toEqual(['missed']);
    expect(JSON.stringify(contentsOf(ana.storageDir))).not.toContain('fnord');
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { accountFolder } from '../../src/account/folder';
import {
  eventually,
  flush,
  loginFor,
  natterOn,
  openTestAccount,
  peerOn,
  sharedView,
} from '../support/account';
import { contentsOf } from '../support/folders';
import { archivedBodies } from '../support/server-archive';
import { SERVERS } from '../support/servers';

describe.each(SERVERS)('on $name', ({ start }) => {
  let server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server?.dispose());

  /** Part of it has been synced, and part has only come live. */
  async function conversation() {
    const [ana, ben] = await Promise.all([natterOn(server), peerOn(server)]);
    for (let n = 0; n < 8; n++) {
      await ben.send(ana.jid, `xyzzy question ${n}`);
      await eventually(() => ana.bodies(ben.jid)).toContain(`xyzzy question ${n}`);
      await ana.send(ben.jid, `xyzzy answer ${n}`);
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

  it.each(['segments/1.sqlite', 'account.sqlite'])(
    'what a damaged %s held is fetched again',
    async (file) => {
      const { ana, ben } = await conversation();
      await ana.synced();
      const before = await sharedView(ana, ben.jid);
      const again = await reopen(ana, (folder) => writeFileSync(join(folder, file), 'damage'));
      await again.all(ben.jid);
      await eventually(() => sharedView(again, ben.jid)).toEqual(before);
      expect(again.logged).toContainEqual(expect.stringContaining(`${file} is damaged`));

      await ben.send(ana.jid, 'afterwards');
      await eventually(async () => (await again.all(ben.jid)).at(-1)).toMatchObject({
        body: 'afterwards',
        unread: true,
      });
      await again.synced();
      expect(await again.all(ben.jid)).toHaveLength(17);
    },
  );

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
      writeFileSync(join(folder, 'account.sqlite'), ''),
    );
    await rebuilt.synced();
    expect(await rebuilt.bodies(ben.jid)).toEqual(['missed']);
    expect(JSON.stringify(contentsOf(ana.storageDir))).not.toContain('xyzzy');
  });
});

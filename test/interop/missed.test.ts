/** What was missed is fetched, or else the user is told. */
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { flush, natterOn, peerOn, phoneOf, restarted } from '../support/account';
import { hostRoom, newRoom } from '../support/clients/rooms';
import { startEjabberd24, startProsody13, STOCK_SERVERS } from '../support/servers/stock';
import { eventually } from '../support/waiting';

const luaModule = (name) => join(import.meta.dirname, `modules/mod_${name}.lua`);
const localOf = (address) => address.split('@')[0];

const EXPIRING = [
  {
    name: 'Prosody 13',
    start: () =>
      startProsody13({
        modules: [luaModule('expire_now')],
        roomModules: [luaModule('expire_now')],
      }),
    async expire(server, user, room) {
      for (const [kind, address] of Object.entries({ user, room })) {
        const file = join(server.dir, `data/expire-${kind}`);
        writeFileSync(file, localOf(address));
        await eventually(() => existsSync(file)).toBe(false);
      }
    },
  },
  {
    name: 'ejabberd 24.12',
    start: () => startEjabberd24(),
    expire: (server) => server.evaluate('mnesia:clear_table(archive_msg).'),
  },
];

it.each(EXPIRING)(
  '$name has expired all that Natter knew: what came since is fetched',
  async ({ start, expire }) => {
    const server = await start();
    onTestFinished(() => server.dispose());
    const ben = await peerOn(server);
    const { room, host } = await hostRoom(ben, { mam: 1 }, newRoom(server.rooms));
    let ana = await natterOn(server);
    await ana.enterRoom(room, { nick: 'ana' });
    // Another device takes delivery, so that no offline message hides a gap.
    await phoneOf(server, ana.jid);
    async function say(body) {
      await ben.send(ana.jid, body);
      await host.say(body);
      await flush(ben);
    }

    ana = await restarted(server, ana, () => say('last week'));
    // The cursor moves only past what is 10 s old.
    await setTimeout(11_000);
    await ana.synced();
    ana = await restarted(server, ana, async () => {
      await expire(server, ana.jid, room);
      await say('on Monday');
    });
    ana = await restarted(server, ana, () => say('on Tuesday'));
    for (const address of [ben.jid, room])
      expect(await ana.bodies(address)).toEqual(['last week', 'on Monday', 'on Tuesday']);
  },
);

it.each(STOCK_SERVERS)(
  "$name archives only contacts' messages: that is said once",
  async ({ start }) => {
    const server = await start({ archivePolicy: 'roster' });
    onTestFinished(() => server.dispose());
    const ana = await natterOn(server);
    await eventually(() => ana.notices).toEqual([
      expect.stringContaining('only your conversations with contacts'),
    ]);
    expect((await restarted(server, ana)).notices).toEqual([]);
  },
);

describe("a room's domain is out of reach for a moment", () => {
  let server;
  beforeAll(async () => {
    server = await startProsody13({ secondDomain: 'two.test', roomModules: [luaModule('outage')] });
  });
  afterAll(() => server?.dispose());

  it.each([
    ['the room goes on talking', true],
    ['the room stays silent', false],
  ])('and %s: messages go in order, and the gap is fetched', async (_, isTalking) => {
    const [ana, ben] = [await natterOn(server), await peerOn(server.second)];
    const { room, host } = await hostRoom(ben, {}, newRoom(server.second.rooms));
    await ana.enterRoom(room, { nick: 'ana' });
    await ana.synced();

    const outage = join(server.dir, 'data/outage');
    writeFileSync(outage, '');
    await ana.send(room, 'during');
    await host.say('unheard');
    await setTimeout(3000);
    rmSync(outage);
    if (isTalking) await host.say('chatter');
    await ana.send(room, 'after');

    const all = ['unheard', ...(isTalking ? ['chatter'] : []), 'during', 'after'];
    await eventually(host.heard).toEqual(all);
    await eventually(() => ana.bodies(room)).toEqual(all);
    await eventually(() => ana.statuses(room)).not.toContain('pending');
  });
});

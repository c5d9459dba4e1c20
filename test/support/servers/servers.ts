/**
 * Real XMPP servers for the domain "localhost", each on its own ports and in its own folder.
 * They keep Debian's limits, unless `unlimited` gives a reason.
 */
import { beforeAll } from 'vitest';
import { startEjabberd } from '../../../scripts/lib/servers/ejabberd.mjs';
import { startProsody } from '../../../scripts/lib/servers/prosody.mjs';
import type { Server } from '../../../scripts/lib/servers/server.mjs';

export type { Server };
export { settingsFor } from '../../../scripts/lib/editor/profile.mjs';
export { startProsody };

/** For `describe.each`. `npm test` reports ejabberd as skipped when it leaves it out. */
export const SERVERS = [
  { name: 'Prosody', start: startProsody },
  { name: 'ejabberd', start: startEjabberd },
].filter(({ name }) => !process.env.NATTER_TEST_SKIP?.split(',').includes(name));

const running = new Map<string, Promise<Server>>();

/**
 * A server for the tests of this suite, ready once they run. It is shared with the other files that
 * this worker runs, one after the other, and ends with the worker. So a test makes its own users, and
 * one that needs other settings starts a server of its own.
 */
export function useServer(name = 'Prosody'): Server {
  const server = {} as Server;
  beforeAll(async () => {
    if (!running.has(name)) running.set(name, SERVERS.find((one) => one.name === name).start());
    Object.assign(server, await running.get(name));
    // A test that stopped it may have failed before it could start it again.
    await server.start();
  });
  return server;
}

/**
 * Real XMPP servers for the domain "localhost", each on its own ports and in its own folder.
 * They keep Debian's limits, unless `unlimited` gives a reason.
 */
import { startEjabberd } from '../../../scripts/lib/servers/ejabberd.mjs';
import { startProsody } from '../../../scripts/lib/servers/prosody.mjs';

export type { Server } from '../../../scripts/lib/servers/server.mjs';
export { settingsFor } from '../../../scripts/lib/editor/profile.mjs';
export { startProsody };

/** For `describe.each`. `npm test` reports ejabberd as skipped when it leaves it out. */
export const SERVERS = [
  { name: 'Prosody', start: startProsody },
  { name: 'ejabberd', start: startEjabberd },
].filter(({ name }) => !process.env.NATTER_TEST_SKIP?.split(',').includes(name));

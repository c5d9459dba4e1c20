/** Real XMPP servers for the domain "localhost", each on its own ports and in its own folder. */
import { startEjabberd } from '../../scripts/lib/ejabberd.mjs';
import { startProsody } from '../../scripts/lib/prosody.mjs';

export type { ProsodyOptions } from '../../scripts/lib/prosody.mjs';
export type { Server } from '../../scripts/lib/server.mjs';
export { settingsFor } from '../../scripts/lib/profile.mjs';
export { startEjabberd, startProsody };

/** For `describe.each`. `npm test` reports ejabberd as skipped when it leaves it out. */
export const SERVERS = [
  { name: 'Prosody', start: () => startProsody() },
  ...(process.env.NATTER_TEST_NO_EJABBERD ? [] : [{ name: 'ejabberd', start: startEjabberd }]),
];

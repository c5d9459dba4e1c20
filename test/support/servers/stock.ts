/** Debian 13's servers with the settings that they ship with. `npm run interop` installs them. */
import { startEjabberd24 } from '../../../scripts/lib/servers/stock-ejabberd.mjs';
import { startProsody13 } from '../../../scripts/lib/servers/stock-prosody.mjs';

export { startFederation } from '../../../scripts/lib/servers/federation.mjs';
export { startEjabberd24, startProsody13 };

/** For `describe.each`. */
export const STOCK_SERVERS = [
  { name: 'Prosody 13', start: startProsody13 },
  { name: 'ejabberd 24.12', start: startEjabberd24 },
];

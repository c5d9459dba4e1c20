/** A private Prosody, 0.12 or newer, with the limits of Debian's configuration file. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from '../ports.mjs';
import { startProcess } from '../processes.mjs';
import { keepsLimits, startServer } from './server.mjs';

/**
 * @typedef {object} ProsodyOptions
 * @property {string} [unlimited] The reason why it has no rate limit, and keeps its archives for ever.
 * @property {string[]} [without] Modules to leave out. Without "tls", logins in the clear work.
 * @property {string[]} [modules] Modules to add.
 * @property {string[]} [roomModules] Modules to add to its rooms.
 * @property {string} [config] More of the configuration's global section; it overrides the rest.
 * @property {number} [archivePageSize] The most messages that one archive query returns.
 * @property {number} [port] For STARTTLS. By default it takes a free one.
 * @property {'sql' | 'internal'} [storage] "sql" is data/prosody.sqlite, and needs LuaDBI.
 */

const MODULES = `tls saslauth roster disco carbons pep private blocklist vcard4 vcard_legacy
  bookmarks mam smacks csi_simple ping time version register websocket admin_adhoc`.split(/\s+/);

/** @param {ProsodyOptions} [options] */
export function startProsody(options = {}) {
  const file = ({ dir }) => join(dir, 'prosody.cfg.lua');
  return startServer(
    {
      name: 'Prosody',
      ready: "Activated service 'c2s'",
      websocketPath: '/xmpp-websocket',
      launch(site) {
        writeFileSync(file(site), configuration(site, options));
        return startProcess('prosody', ['-F', '--config', file(site)]);
      },
      register: async (account, _, site) => writeAccount(site, account),
    },
    { port: options.port },
  );
}

/**
 * Writes the file that `prosodyctl register` would, without starting Lua for each user. Prosody replaces the
 * password with its hashes at the first login.
 * @param {import('./server.mjs').Site} site
 * @param {import('./server.mjs').Account} account With a name that is already in its normal form.
 */
function writeAccount({ dir }, { user, domain, password }) {
  const bytes = (text, escape) => [...Buffer.from(text)].map(escape).join('');
  const fileName = (text) =>
    text.replace(/[^a-z\d]/giu, (one) =>
      bytes(one, (byte) => `%${byte.toString(16).padStart(2, '0')}`),
    );
  const folder = join(dir, 'data', fileName(domain), 'accounts');
  mkdirSync(folder, { recursive: true });
  const quoted = bytes(password, (byte) => `\\${byte}`);
  writeFileSync(join(folder, `${fileName(user)}.dat`), `return { password = "${quoted}" };\n`);
}

/**
 * @param {import('./server.mjs').Site} site
 * @param {ProsodyOptions} options
 */
function configuration({ dir, ports }, options) {
  const {
    without = [],
    modules = [],
    roomModules = [],
    config = '',
    archivePageSize = 50,
    storage = 'sql',
  } = options;
  const path = (name) => JSON.stringify(join(dir, name));
  const list = (names) => `{ ${names.map((name) => JSON.stringify(name)).join(', ')} }`;
  const isLimited = keepsLimits(options);
  const expiry = isLimited ? '1w' : 'never';
  const plain = without.includes('tls');
  return `
run_as_root = true
data_path = ${path('data')}
certificates = ${path('certs')}
log = { info = ${path('prosody.log')}, { levels = { min = "info" }, to = "console" } }
interfaces = { "${LOOPBACK}" }
c2s_ports = { ${ports.starttls} }
c2s_direct_tls_ports = { ${ports.directTls} }
https_ports = { ${ports.https} }
http_ports = {}
http_default_host = "localhost"
ssl = { certificate = ${path('certs/localhost.crt')}, key = ${path('certs/localhost.key')} }
c2s_require_encryption = ${!plain}
allow_unencrypted_plain_auth = ${plain}
network_settings = { nagle = false }
modules_enabled = ${list([...MODULES, ...(isLimited ? ['limits'] : []), ...modules])}
modules_disabled = ${list(['s2s', 's2s_auth_certs', ...without])}
authentication = "internal_hashed"
allow_registration = true
admins = { "admin@localhost" }
default_storage = "${storage}"
-- Accounts are written as files while the server runs.
storage = { accounts = "internal" }
sql = { driver = "SQLite3", database = "prosody.sqlite" }
limits = { c2s = { rate = "10kb/s" } }
archive_expires_after = "${expiry}"
max_archive_query_results = ${archivePageSize}
${config}

VirtualHost "localhost"

Component "rooms.localhost" "muc"
  modules_enabled = ${list(['muc_mam', ...roomModules])}
  muc_log_expires_after = "${expiry}"

Component "upload.localhost" "http_file_share"
  http_host = "localhost"
  http_external_url = "https://localhost:${ports.https}/"
`;
}

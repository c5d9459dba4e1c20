/** A private ejabberd, with the limits of Debian's configuration file. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../paths.mjs';
import { LOOPBACK } from '../ports.mjs';
import { startProcess } from '../processes.mjs';
import { ejabberdNode, ERLANG_READY, librariesOf, registerInEjabberd } from './erlang.mjs';
import { keepsLimits, startServer } from './server.mjs';

/** The folder of ejabberd's Erlang applications, as its own launcher names it. */
export function findEjabberd() {
  const launcher = findProgram('ejabberdctl', '/usr/sbin/ejabberdctl');
  return launcher && librariesOf(readFileSync(launcher, 'utf8'));
}

export function hasSqliteDriver() {
  const check = 'halt(case code:which(sqlite3) of non_existing -> 1; _ -> 0 end).';
  const env = { ...process.env, ERL_LIBS: findEjabberd() };
  return spawnSync('erl', ['-noshell', '-eval', check], { env, stdio: 'ignore' }).status === 0;
}

/** @param {{ unlimited?: string }} [options] `unlimited` says why it runs without those limits. */
export function startEjabberd(options = {}) {
  return startServer({
    name: 'ejabberd',
    ready: ERLANG_READY,
    websocketPath: '/xmpp-websocket',
    launch(site) {
      mkdirSync(join(site.dir, 'upload'), { recursive: true });
      writeFileSync(join(site.dir, 'ejabberd.yml'), configuration(site, keepsLimits(options)));
      const { args, env } = ejabberdNode(site.dir, findEjabberd());
      return startProcess('erl', args, { env: { ...process.env, ...env }, cwd: site.dir });
    },
    register: registerInEjabberd,
  });
}

/** Each is a part of the file: its top level, and its last modules. */
const LIMITED = {
  settings: `
shaper: { normal: { rate: 3000, burst_size: 20000 } }
shaper_rules:
  max_user_sessions: 10
  max_user_offline_messages: { 5000: admin, 100: all }
  c2s_shaper: { none: admin, normal: all }`,
  modules: `
  mod_fail2ban: {}
  mod_offline: { access_max_user_messages: max_user_offline_messages }
  mod_pres_counter: { count: 5, interval: 60 }`,
};
const UNLIMITED = {
  settings: `
registration_timeout: infinity
shaper_rules: { c2s_shaper: none }`,
  modules: `
  mod_offline: {}`,
};

/**
 * @param {import('./server.mjs').Site} site
 * @param {boolean} isLimited
 */
function configuration({ dir, ports }, isLimited) {
  const limits = isLimited ? LIMITED : UNLIMITED;
  const path = (name) => JSON.stringify(join(dir, name));
  const c2s = `ip: ${LOOPBACK}, module: ejabberd_c2s, max_stanza_size: 262144, shaper: c2s_shaper`;
  return `
hosts: [localhost]
loglevel: warning
certfiles: [${path('certs/localhost.crt')}, ${path('certs/localhost.key')}]
ca_file: ${path('certs/ca.crt')}
acme: { auto: false }
auth_password_format: scram
s2s_access: none${limits.settings}
# In its default store, each message is slower to archive than the last.
sql_type: sqlite
sql_database: ${path('data/ejabberd.sqlite')}
listen:
  - { port: ${ports.starttls}, ${c2s}, starttls_required: true }
  - { port: ${ports.directTls}, ${c2s}, tls: true }
  - port: ${ports.https}
    ip: ${LOOPBACK}
    module: ejabberd_http
    tls: true
    request_handlers: { /xmpp-websocket: ejabberd_http_ws, /upload: mod_http_upload }
acl: { admin: { user: admin@localhost } }
access_rules: { configure: { allow: admin } }
modules:
  mod_adhoc: {}
  mod_blocking: {}
  mod_caps: {}
  mod_carboncopy: {}
  mod_client_state: {}
  mod_configure: {}
  mod_disco: {}
  mod_http_upload:
    access: all
    max_size: 10485760
    put_url: "https://localhost:${ports.https}/upload"
    docroot: ${path('upload')}
  mod_mam: { db_type: sql, default: always, assume_mam_usage: true }
  mod_muc: { host: rooms.localhost, default_room_options: { mam: true } }
  mod_ping: {}
  mod_privacy: {}
  mod_private: {}
  mod_pubsub: { plugins: [flat, pep] }
  mod_register: {}
  mod_roster: { versioning: true }
  mod_stream_mgmt: { resend_on_timeout: if_offline }
  mod_vcard: {}
  mod_vcard_xupdate: {}${limits.modules}
`;
}

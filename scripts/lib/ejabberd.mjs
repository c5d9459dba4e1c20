/** A private ejabberd. Erlang is started directly: ejabberdctl adds epmd, on every interface. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from './paths.mjs';
import { LOOPBACK } from './ports.mjs';
import { startProcess } from './processes.mjs';
import { startServer } from './server.mjs';

/** Without epmd nothing can call into the node, so it takes registrations on its standard input. */
const REGISTRAR = `
  io:format("Taking registrations~n"),
  spawn(fun Next() ->
    {ok, {Id, User, Password}} = io:read(''),
    Result = case catch ejabberd_auth:try_register(User, <<"localhost">>, Password) of
      {error, exists} -> ejabberd_auth:set_password(User, <<"localhost">>, Password);
      Other -> Other
    end,
    mnesia:sync_log(),
    io:format("Registration ~w: ~w~n", [Id, Result]),
    Next()
  end).`;

/** The folder of ejabberd's Erlang applications, as its own launcher names it. */
export function findEjabberd() {
  const launcher = findProgram('ejabberdctl', '/usr/sbin/ejabberdctl');
  return launcher && /^\s*ERL_LIBS=["']?(\/[^"'\s]+)/m.exec(readFileSync(launcher, 'utf8'))?.[1];
}

export function hasSqliteDriver() {
  const check = 'halt(case code:which(sqlite3) of non_existing -> 1; _ -> 0 end).';
  const env = { ...process.env, ERL_LIBS: findEjabberd() };
  return spawnSync('erl', ['-noshell', '-eval', check], { env, stdio: 'ignore' }).status === 0;
}

export function startEjabberd() {
  let registrations = 0;
  return startServer({
    name: 'ejabberd',
    ready: 'Taking registrations',

    launch(site) {
      const path = (name) => join(site.dir, name);
      mkdirSync(path('upload'), { recursive: true });
      writeFileSync(path('ejabberd.yml'), configuration(site));
      const env = {
        ...process.env,
        EJABBERD_CONFIG_PATH: path('ejabberd.yml'),
        EJABBERD_LOG_PATH: path('ejabberd.log'),
        ERL_CRASH_DUMP: path('crash.dump'),
        ERL_LIBS: findEjabberd(),
      };
      const data = ['-mnesia', 'dir', JSON.stringify(path('data'))];
      const args = ['-noshell', ...data, '-s', 'ejabberd', '-eval', REGISTRAR];
      return startProcess('erl', args, { env, cwd: site.dir });
    },

    async register(user, password, child) {
      const id = ++registrations;
      const binary = (text) => `<<${Buffer.from(text).join(',')}>>`;
      child.stdin.write(`{${id}, ${binary(user)}, ${binary(password)}}.\n`);
      const answer = new RegExp(`Registration ${id}: (.*)\n`);
      const [, result] = await child.until(() => answer.exec(child.output()), `${user}'s account`);
      if (result !== 'ok') throw new Error(`ejabberd did not register ${user}: ${result}`);
    },
  });
}

/** @param {import('./server.mjs').Site} site */
function configuration({ dir, ports }) {
  const path = (name) => JSON.stringify(join(dir, name));
  const c2s = `ip: ${LOOPBACK}, module: ejabberd_c2s, max_stanza_size: 262144`;
  return `
hosts: [localhost]
loglevel: warning
certfiles: [${path('certs/localhost.crt')}, ${path('certs/localhost.key')}]
ca_file: ${path('certs/ca.crt')}
acme: { auto: false }
auth_password_format: scram
s2s_access: none
registration_timeout: infinity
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
  mod_offline: {}
  mod_ping: {}
  mod_privacy: {}
  mod_private: {}
  mod_pubsub: { plugins: [flat, pep] }
  mod_register: {}
  mod_roster: { versioning: true }
  mod_stream_mgmt: {}
  mod_vcard: {}
  mod_vcard_xupdate: {}
`;
}

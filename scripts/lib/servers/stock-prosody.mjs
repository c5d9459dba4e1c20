/** Prosody 13 with Debian's own configuration file: on loopback, with archive, rooms and upload. */
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { LOOPBACK } from '../ports.mjs';
import { run, startProcess } from '../processes.mjs';
import { inside, inTree, readInTree } from './debian13.mjs';
import { domainsOf, roomsOf, startStock } from './stock.mjs';

/**
 * A module is a name, or the path of a file "mod_NAME.lua".
 * @typedef {object} ProsodyExtras
 * @property {string[]} [modules] Modules to add. With "websocket" there is `urls.websocket`.
 * @property {string[]} [roomModules] Modules to add to each domain's rooms.
 * @property {string} [config] More of the global section; it overrides the rest.
 * @property {string} [sections] More hosts and components, for the end of the file.
 *
 * @typedef {import('./stock.mjs').StockOptions & ProsodyExtras} Prosody13Options
 */

const isFile = (module) => module.endsWith('.lua');
const nameOf = (module) => (isFile(module) ? basename(module, '.lua').slice(4) : module);
const list = (modules) => modules.map((module) => `"${nameOf(module)}";`).join(' ');

const ALONE = `modules_disabled = { "s2s", "s2s_auth_certs" }
s2s_ports = {}`;

/** @param {import('./stock.mjs').Federation} federation */
const federating = ({ port, nameServerPort }) => `s2s_ports = { ${port} }
use_ipv6 = false
unbound = { resolvconf = false, forward = "${LOOPBACK}@${nameServerPort}" }`;

/** @param {Prosody13Options} [options] */
export function startProsody13(options = {}) {
  const { modules = [], roomModules = [] } = options;
  const file = ({ dir }) => join(dir, 'prosody.cfg.lua');
  const config = (site) => ['--config', inside(file(site))];
  return startStock(
    {
      name: 'Prosody',
      ready: "Activated service 'c2s'",
      websocketPath: modules.includes('websocket') ? '/xmpp-websocket' : undefined,
      launch(site) {
        mkdirSync(join(site.dir, 'modules'), { recursive: true });
        for (const module of [...modules, ...roomModules].filter(isFile)) {
          copyFileSync(module, join(site.dir, 'modules', basename(module)));
        }
        writeFileSync(file(site), configuration(site, options));
        return startProcess(...inTree('prosody', ['-F', ...config(site)]));
      },
      register: ({ user, domain, password }, _, site) =>
        run(...inTree('prosodyctl', [...config(site), 'register', user, domain, password])),
    },
    options,
  );
}

/** Debian's global section, less the settings that name its own folders. */
function debianSettings(modules) {
  const changes = [
    [/^VirtualHost[^]*/m, ''],
    [/^(pidfile|certificates|plugin_paths) =.*/gm, ''],
    [/^(log|modules_disabled) = \{[^]*?^\}/gm, ''],
    [/--"mam";/, list(['mam', ...modules])],
  ];
  return changes.reduce((text, [pattern, replacement]) => {
    if (text.search(pattern) < 0) throw new Error(`Debian's prosody.cfg.lua has no ${pattern}.`);
    return text.replace(pattern, replacement);
  }, readInTree('/etc/prosody/prosody.cfg.lua'));
}

/**
 * @param {import('./server.mjs').Site} site
 * @param {Prosody13Options} options
 */
function configuration({ dir, ports }, options) {
  const { modules = [], roomModules = [], config = '', sections = '' } = options;
  const { archivePolicy, component, federation } = options;
  const path = (name) => JSON.stringify(inside(join(dir, name)));
  const domains = domainsOf(options);
  const policy = { always: 'true', roster: '"roster"', never: 'false' }[archivePolicy];
  const host = (domain) => `
VirtualHost "${domain}"
Component "${roomsOf(domain)}" "muc"
  modules_enabled = { ${list(['muc_mam', ...roomModules])} }`;
  return `${debianSettings(modules)}
run_as_root = true
pidfile = ${path('prosody.pid')}
data_path = ${path('data')}
plugin_paths = { ${path('modules')} }
certificates = ${path('certs')}
ssl = { certificate = ${path('certs/localhost.crt')}, key = ${path('certs/localhost.key')}, cafile = ${path('certs/ca.crt')} }
log = { info = ${path('prosody.log')}, { levels = { min = "info" }, to = "console" } }
interfaces = { "${LOOPBACK}" }
component_interfaces = { "${LOOPBACK}" }
c2s_ports = { ${ports.starttls} }
c2s_direct_tls_ports = { ${ports.directTls} }
https_ports = { ${ports.https} }
http_ports = {}
http_default_host = "${domains[0]}"
component_ports = { ${component?.port ?? ''} }
${federation ? federating(federation) : ALONE}
${policy ? `default_archive_policy = ${policy}` : ''}
${config}
${domains.map(host).join('\n')}
Component "share.${domains[0]}" "http_file_share"
  http_host = "localhost"
  http_external_url = "https://localhost:${ports.https}/"
${component ? `Component "${component.name}"\n  component_secret = "${component.secret}"` : ''}
${sections}
`;
}

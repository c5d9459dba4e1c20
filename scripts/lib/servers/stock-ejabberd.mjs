/** ejabberd 24.12 with Debian's own configuration file: on loopback, with archive and upload. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { LOOPBACK } from '../ports.mjs';
import { startProcess } from '../processes.mjs';
import { inside, inTree, readInTree } from './debian13.mjs';
import {
  ejabberdNode,
  ERLANG_READY,
  evaluate,
  librariesOf,
  registerInEjabberd,
} from './erlang.mjs';
import { domainsOf, startStock } from './stock.mjs';

/**
 * @typedef {object} EjabberdExtras
 * @property {Record<string, object>} [modules] Modules to add or replace, each with its options.
 * @property {(config: object) => void} [configure] Changes the parsed file, last of all.
 *
 * @typedef {import('./stock.mjs').StockOptions & EjabberdExtras} Ejabberd24Options
 */

/** @param {Ejabberd24Options} [options] */
export async function startEjabberd24(options = {}) {
  let node;
  const server = await startStock(
    {
      name: 'ejabberd',
      ready: ERLANG_READY,
      websocketPath: '/ws',
      launch(site) {
        mkdirSync(join(site.dir, 'upload'), { recursive: true });
        const text = stringify(configuration(site, options), { aliasDuplicateObjects: false });
        writeFileSync(join(site.dir, 'ejabberd.yml'), text);
        const libraries = librariesOf(readInTree('/usr/sbin/ejabberdctl'));
        const { args, env } = ejabberdNode(inside(site.dir), libraries);
        if (options.federation) {
          writeFileSync(join(site.dir, 'inetrc'), resolverSettings(options.federation));
          env.ERL_INETRC = inside(join(site.dir, 'inetrc'));
        }
        return (node = startProcess(...inTree('erl', args, env)));
      },
      register: registerInEjabberd,
    },
    options,
  );
  return Object.assign(server, {
    /**
     * Evaluates Erlang, with its full stop, in the running node. Gives the value as Erlang prints it.
     * @param {string} source
     */
    evaluate: (source) => evaluate(node, source),
  });
}

/** @param {import('./stock.mjs').Federation} federation */
const resolverSettings = ({ nameServerPort }) => `{resolv_conf, ""}.
{nameserver, {${LOOPBACK.replaceAll('.', ',')}}, ${nameServerPort}}.
`;

/** A rule whose keys are numbers stays a Map: an object would make them strings, and sort them. */
function debianSettings() {
  const isPlain = (value) =>
    value instanceof Map && [...value.keys()].every((key) => typeof key === 'string');
  const revive = (_, value) => (isPlain(value) ? Object.fromEntries(value) : value);
  return parse(readInTree('/etc/ejabberd/ejabberd.yml'), revive, { mapAsMap: true });
}

/**
 * @param {import('./server.mjs').Site} site
 * @param {Ejabberd24Options} options
 */
function configuration({ dir, ports }, options) {
  const { archivePolicy = 'always', component, federation } = options;
  const path = (name) => inside(join(dir, name));
  const config = debianSettings();
  const listeners = config.listen;
  const moved = (usual, port) => ({
    ...listeners.find((listener) => listener.port === usual),
    ip: LOOPBACK,
    port,
  });
  const https = moved(5443, ports.https);
  https.request_handlers['/upload'] = 'mod_http_upload';

  Object.assign(config, {
    hosts: domainsOf(options),
    certfiles: [path('certs/localhost.crt'), path('certs/localhost.key')],
    ca_file: path('certs/ca.crt'),
    acme: { auto: false },
    listen: [moved(5222, ports.starttls), moved(5223, ports.directTls), https],
  });
  if (federation) {
    config.listen.push(moved(5269, federation.port));
    config.outgoing_s2s_families = ['ipv4'];
  } else {
    config.s2s_access = 'none';
  }
  if (component) {
    const hosts = { [component.name]: { password: component.secret } };
    config.listen.push({ ip: LOOPBACK, port: component.port, module: 'ejabberd_service', hosts });
  }
  Object.assign(config.modules, {
    mod_mam: { assume_mam_usage: true, default: archivePolicy },
    ...options.modules,
  });
  // Uploads are told apart by their address, which only one host can have.
  const upload = { put_url: `https://localhost:${ports.https}/upload`, docroot: path('upload') };
  config.append_host_config = { [config.hosts[0]]: { modules: { mod_http_upload: upload } } };
  options.configure?.(config);
  return config;
}

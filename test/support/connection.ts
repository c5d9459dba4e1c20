import { randomUUID } from 'node:crypto';
import { connect, Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { Connection } from '../../src/connection/connection';
import { PASS } from '../../src/handlers/dispatcher';
import { Jid } from '../../src/stanza/addresses/jid';
import { systemError } from './folders';
import { DOMAIN, startScripted } from './scripted/server';

export function recordingLog() {
  const lines = [];
  return { lines, info: (line) => lines.push(line), warn: (line) => lines.push(line) };
}

/**
 * A network of loopback ports. `hosts` maps "host:port" to a port, or to the code of an error; any
 * other name does not exist. `srv` maps a name to its records, or to the code of an error. `names`
 * maps a name to its addresses.
 */
export function loopbackNetwork(hosts = {}, srv = {}, names = {}) {
  const dialled = [];
  return {
    dialled,
    async resolveSrv(name) {
      const records = srv[name] ?? 'ENOTFOUND';
      if (typeof records === 'string') throw systemError(records);
      return records.map((record) => ({ priority: 0, weight: 0, ...record }));
    },
    lookUp: async (host) => names[host] ?? Promise.reject(systemError('ENOTFOUND')),
    connect(host, port) {
      dialled.push(`${host}:${port}`);
      const isHome =
        host === '127.0.0.1' || (host === 'localhost' && port !== 443 && port !== 5222);
      const target = isHome ? port : (hosts[`${host}:${port}`] ?? 'ENOTFOUND');
      return typeof target === 'number'
        ? connect(target, '127.0.0.1')
        : new Socket().destroy(systemError(target));
    },
  };
}

export function makeConnection({ jid = `ana@${DOMAIN}`, ...options } = {}) {
  const log = recordingLog();
  const states = [];
  const received = [];
  const connection = new Connection({
    jid: Jid.parse(jid).withResource('test'),
    agentId: randomUUID(),
    log,
    network: loopbackNetwork(),
    setUp: async () => undefined,
    tearDown: () => undefined,
    stored: async () => undefined,
    onState: (state) => states.push(state),
    backoff: () => 1,
    ...options,
  });
  connection.stanzas.before([], (stanza) => (received.push(stanza), PASS));
  onTestFinished(() => connection.disconnect());
  const bodies = () => received.flatMap((stanza) => stanza.body ?? []);
  return Object.assign(connection, { logged: log.lines, states, received, bodies });
}

/** A connection that is online with a scripted server. */
export async function online(serverOptions = {}, options = {}) {
  const server = await startScripted(serverOptions);
  const connection = makeConnection(options);
  await connection.connect(server.settings);
  return { server, connection, client: server.client };
}

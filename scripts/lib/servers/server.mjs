/** What a private Prosody and a private ejabberd have in common: folder, ports and life cycle. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isListening, LOOPBACK, reservePort } from '../ports.mjs';
import { makeScratch } from '../scratch.mjs';
import { makeAuthority, makeCertificate } from './certificates.mjs';

/**
 * @typedef {import('../processes.mjs').Process} Process
 * @typedef {Awaited<ReturnType<typeof startServer>>} Server
 *
 * @typedef {object} Site
 * @property {string} dir Holds data/ and certs/, with ca.crt, localhost.crt and localhost.key.
 * @property {{ starttls: number, directTls: number, https: number }} ports
 *
 * @typedef {object} Driver
 * @property {string} name
 * @property {(site: Site) => Process} launch
 * @property {string} ready What it prints when it has started.
 * @property {string} [websocketPath] Unless it has no WebSocket.
 * @property {(account: Account, process: Process, site: Site) => Promise<unknown>} register
 *
 * @typedef {{ user: string, domain: string, password: string }} Account
 *
 * @typedef {object} Placement
 * @property {number} [port] For STARTTLS. By default it takes a free one.
 * @property {string} [parent] Where its folder goes.
 * @property {string} [domain]
 * @property {string} [rooms] The address of its room service.
 * @property {string} [uploads] The address of its upload service.
 * @property {(ports: Site['ports']) => number[]} [otherPorts] What else a start waits for.
 * @property {string[]} [names] For its certificate, besides those of loopback.
 * @property {import('./certificates.mjs').Authority} [authority] By default it has one of its own.
 */

/**
 * Whether a server keeps the limits that Debian ships it with.
 * @param {{ unlimited?: string }} options
 */
export function keepsLimits({ unlimited }) {
  if (unlimited === undefined) return true;
  if (typeof unlimited === 'string' && unlimited.trim()) return false;
  throw new Error('`unlimited` takes the reason why this server may not have its limits.');
}

/**
 * Starts a server, on loopback only.
 * @param {Driver} driver
 * @param {Placement} [placement]
 */
export async function startServer(driver, placement = {}) {
  const { port, parent, domain = 'localhost', rooms = 'rooms.localhost' } = placement;
  const { names = [domain, rooms, 'upload.localhost'], otherPorts = () => [] } = placement;
  const program = driver.name.toLowerCase();
  const { dir, remove } = makeScratch(program, parent);
  const ports = {
    starttls: port ?? (await reservePort()),
    directTls: await reservePort(),
    https: await reservePort(),
  };
  const site = { dir, ports };
  /** @type {Process | undefined} */
  let child;

  const server = {
    name: driver.name,
    domain,
    rooms,
    uploads: placement.uploads ?? 'upload.localhost',
    dir,
    authority: placement.authority ?? makeAuthority(),
    caFile: join(dir, 'certs/ca.crt'),
    port: ports.starttls,
    urls: {
      starttls: `xmpp://${LOOPBACK}:${ports.starttls}`,
      directTls: `xmpps://${LOOPBACK}:${ports.directTls}`,
      ...(driver.websocketPath && {
        websocket: `wss://${LOOPBACK}:${ports.https}${driver.websocketPath}`,
      }),
    },

    /** All that it has logged, over every start. */
    log: () => readFileSync(join(dir, `${program}.log`), 'utf8'),

    /**
     * Makes an account, or gives it a new password.
     * @type {(user: string, password: string, host?: string) => Promise<void>}
     */
    async register(user, password, host = domain) {
      await driver.register({ user, domain: host, password }, child, site);
    },

    /**
     * Takes effect at the next `start()`.
     * @param {import('./certificates.mjs').Certificate} certificate
     */
    setCertificate({ cert, key }) {
      writeFileSync(join(dir, 'certs/localhost.crt'), cert);
      writeFileSync(join(dir, 'certs/localhost.key'), key);
    },

    /** Starts it again, with the same ports and data. Does nothing while it runs. */
    async start() {
      if (await isListening(ports.starttls)) return;
      child = driver.launch(site);
      await child.until(() => child.output().includes(driver.ready), `${driver.name} to start`);
      for (const port of [ports.starttls, ...otherPorts(ports)]) {
        await child.until(() => isListening(port), `${driver.name} to listen on ${port}`);
      }
    },

    stop: () => child.stop(),
    kill: () => child.kill(),

    async dispose() {
      await child?.kill();
      await remove();
    },
  };

  try {
    for (const folder of ['certs', 'data']) mkdirSync(join(dir, folder));
    writeFileSync(server.caFile, server.authority.cert);
    const all = [...new Set([...names, 'localhost', LOOPBACK])];
    server.setCertificate(makeCertificate({ names: all, issuer: server.authority }));
    await server.start();
    return server;
  } catch (error) {
    await server.dispose();
    throw error;
  }
}

/** What a private Prosody and a private ejabberd have in common: folder, ports and life cycle. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeAuthority, makeCertificate } from './certificates.mjs';
import { isListening, LOOPBACK, reservePort } from './ports.mjs';
import { makeScratch } from './scratch.mjs';

/**
 * @typedef {import('./processes.mjs').Process} Process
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
 * @property {(user: string, password: string, process: Process, site: Site) => Promise<unknown>} register
 */

const NAMES = ['localhost', 'rooms.localhost', 'upload.localhost', LOOPBACK];

/**
 * Starts a server for the domain "localhost", on loopback only.
 * @param {Driver} driver
 * @param {number} [port] For STARTTLS. By default it takes a free one.
 */
export async function startServer(driver, port) {
  const { dir, remove } = makeScratch(driver.name.toLowerCase());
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
    domain: 'localhost',
    dir,
    authority: makeAuthority(),
    caFile: join(dir, 'certs/ca.crt'),
    port: ports.starttls,
    urls: {
      starttls: `xmpp://${LOOPBACK}:${ports.starttls}`,
      directTls: `xmpps://${LOOPBACK}:${ports.directTls}`,
      websocket: `wss://${LOOPBACK}:${ports.https}/xmpp-websocket`,
    },

    /**
     * Makes an account, or gives it a new password.
     * @type {(user: string, password: string) => Promise<void>}
     */
    async register(user, password) {
      await driver.register(user, password, child, site);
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
      await child.until(() => isListening(ports.starttls), `${driver.name} to listen`);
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
    server.setCertificate(makeCertificate({ names: NAMES, issuer: server.authority }));
    await server.start();
    return server;
  } catch (error) {
    await server.dispose();
    throw error;
  }
}

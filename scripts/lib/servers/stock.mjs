/** What Debian 13's Prosody and ejabberd have in common, when run with the settings they ship with. */
import { inside, treeScratch } from './debian13.mjs';
import { startServer } from './server.mjs';

/**
 * @typedef {object} StockOptions
 * @property {string} [domain] "localhost" by default.
 * @property {string} [secondDomain] Another host of the same server, which becomes `server.second`.
 * @property {'always' | 'roster' | 'never'} [archivePolicy] Whose messages the archive keeps.
 * @property {{ name: string, secret: string, port: number }} [component] An external one (XEP-0114).
 * @property {Federation} [federation] Without it, it talks to no other server.
 *
 * @typedef {object} Federation
 * @property {number} port Where other servers reach it.
 * @property {number} nameServerPort On loopback. It asks no other.
 * @property {import('./certificates.mjs').Authority} authority The one that they all trust.
 */

export const roomsOf = (domain) => `conference.${domain}`;

/** @param {StockOptions} options */
export const domainsOf = ({ domain = 'localhost', secondDomain }) =>
  secondDomain ? [domain, secondDomain] : [domain];

/**
 * @param {import('./server.mjs').Driver} driver
 * @param {StockOptions} options
 */
export async function startStock(driver, options) {
  const domains = domainsOf(options);
  const server = await startServer(driver, {
    parent: treeScratch(),
    domain: domains[0],
    rooms: roomsOf(domains[0]),
    uploads: `${driver.name === 'Prosody' ? 'share' : 'upload'}.${domains[0]}`,
    authority: options.federation?.authority,
    names: domains.flatMap((domain) => [domain, `*.${domain}`]),
    otherPorts: ({ directTls, https }) =>
      [directTls, https, options.component?.port, options.federation?.port].filter(Boolean),
  });
  const [, second] = domains;
  return Object.assign(server, {
    /** `dir`, as the server itself sees it. */
    dirInside: inside(server.dir),
    /** The same server, for the users and rooms of `secondDomain`. */
    second: second && {
      ...server,
      domain: second,
      rooms: roomsOf(second),
      register: (user, password) => server.register(user, password, second),
    },
  });
}

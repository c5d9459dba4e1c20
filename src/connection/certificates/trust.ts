/**
 * Which certificates an account accepts. There are two sets of authorities, because OpenSSL has one
 * switch for chains that stop short of a root. That is right for a CA file that the user names, and
 * wrong for the system's store, which on Windows holds intermediates that nobody has vouched for.
 */
import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import * as tls from 'node:tls';
import type { LoginSettings } from '../../model/sign-in/connection';
import { readCertificateFile } from './certificate-file';
import { certificateProblem } from './certificate-problem';

const PEM = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;
const LONGEST_CHAIN = 10;

/** Returns PEM texts, each with any number of certificates. */
export type SystemStore = (ignoresEnvironment: boolean) => Promise<string[]>;

interface Authorities {
  /** The user's CA files, as PEM. */
  added: string[];
  own: tls.SecureContext;
  /** Loaded the first time that a server needs the system's store. */
  system?: { context: tls.SecureContext; certificates: X509Certificate[] };
  /** The servers that needed the system's store, so that later connections take only one handshake. */
  needSystem: Set<string>;
}

/** Reading a few hundred roots takes as long as the rest of a sign-in, so the result is cached. */
let cached: { key: string; store: SystemStore; authorities: Authorities } | undefined;

export async function loadTrust(settings: LoginSettings, store: SystemStore): Promise<Trust> {
  const { trustedCertificates = [], pinnedCertificate, ignoreEnvironment = false } = settings;
  const files = await Promise.all(trustedCertificates.map(readCertificateFile));
  const texts = [...files.flat(), ignoreEnvironment ? '' : await extraFile()];
  const key = JSON.stringify([texts, ignoreEnvironment]);
  if (cached?.key !== key || cached.store !== store) {
    const added = validIn(texts).map(String);
    const own = contextOf(added, true);
    cached = { key, store, authorities: { added, own, needSystem: new Set() } };
  }
  return new Trust(cached.authorities, pinnedCertificate, store, ignoreEnvironment);
}

/** Node reads this file too, and ignores it if it cannot be read. */
function extraFile(): Promise<string> {
  return readFile(process.env.NODE_EXTRA_CA_CERTS ?? '', 'utf8').catch(() => '');
}

/** Certificate checks for one attempt to connect. */
export class Trust {
  /** The servers for which the other set of authorities has been tried. */
  readonly #switched = new Set<string>();

  constructor(
    private readonly authorities: Authorities,
    private readonly pinned: string | undefined,
    private readonly store: SystemStore,
    private readonly ignoresEnvironment: boolean,
  ) {}

  contextFor(name: string): tls.SecureContext {
    const { own, system, needSystem } = this.authorities;
    return system && needSystem.has(name) ? system.context : own;
  }

  /** Throws unless the certificate verifies for one of the names, or is the pinned one. */
  check(socket: tls.TLSSocket, names: [string, ...string[]]): void {
    const peer = socket.getPeerCertificate();
    const named = names.some((name) => tls.checkServerIdentity(name, peer) === undefined);
    if (socket.authorized && named) return;
    if (this.pinned !== undefined && peer.fingerprint256 === this.pinned) return;
    throw certificateProblem(socket, names[0], this.pinned !== undefined);
  }

  /** Switches authorities after a chain failed to verify. True if a new handshake may succeed. */
  async switchFor(name: string, chain: X509Certificate[]): Promise<boolean> {
    const { authorities } = this;
    if (this.#switched.has(name)) return false;
    this.#switched.add(name);
    if (authorities.needSystem.delete(name)) return true;

    if (!authorities.system) {
      const certificates = validIn(await this.store(this.ignoresEnvironment));
      if (certificates.length === 0) return false;
      const context = contextOf([...authorities.added, ...certificates.map(String)], false);
      authorities.system = { context, certificates };
    }
    const isKnown = knows(authorities.system.certificates, chain);
    if (isKnown) authorities.needSystem.add(name);
    return isKnown;
  }

  /** Whether the CA files that `ignoreEnvironment` excludes hold a certificate or an issuer of this chain. */
  async isKnownToEnvironment(chain: X509Certificate[]): Promise<boolean> {
    return (
      this.ignoresEnvironment &&
      knows(validIn([await extraFile(), ...(await this.store(false))]), chain)
    );
  }
}

/** Only a hint, since issuers are matched by name. The handshake decides. */
function knows(authorities: X509Certificate[], chain: X509Certificate[]): boolean {
  return authorities.some((known) =>
    chain.some((shown) => shown.checkIssued(known) || shown.raw.equals(known.raw)),
  );
}

/** The certificates that a server showed, its own first. */
export function chainOf(socket: tls.TLSSocket): X509Certificate[] {
  const chain: X509Certificate[] = [];
  let link = socket.getPeerCertificate(true) as Partial<tls.DetailedPeerCertificate> | undefined;
  // A root is its own issuer.
  while (link?.raw && chain.length < LONGEST_CHAIN) {
    chain.push(new X509Certificate(link.raw));
    link = link.issuerCertificate === link ? undefined : link.issuerCertificate;
  }
  return chain;
}

function contextOf(added: string[], allowPartialTrustChain: boolean): tls.SecureContext {
  // Passing `ca` replaces Node's roots, so they are passed too.
  const ca = [...new Set([...tls.rootCertificates, ...added])];
  return tls.createSecureContext({ ca, minVersion: 'TLSv1.2', allowPartialTrustChain });
}

/** OpenSSL prefers a trusted copy of an authority to the server's, even a copy that has expired. */
function validIn(texts: string[]): X509Certificate[] {
  const now = Date.now();
  return [...new Set(texts.join('\n').match(PEM))].flatMap((pem) => {
    try {
      const certificate = new X509Certificate(pem);
      const { validFrom, validTo } = certificate;
      return Date.parse(validFrom) > now || Date.parse(validTo) < now ? [] : [certificate];
    } catch {
      return [];
    }
  });
}

import { readFile } from 'node:fs/promises';
import * as tls from 'node:tls';
import type { LoginSettings } from '../model/connection';
import { NatterError } from '../model/problem';
import { readCertificateFile } from './certificate-file';

/** Which certificates an account accepts. */
export interface Trust {
  context: tls.SecureContext;
  pinned: string | undefined;
}

/** Where Linux distributions keep their roots, for a Node that cannot ask the system. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];

const REASONS: Record<string, string> = {
  CERT_HAS_EXPIRED: 'has expired',
  CERT_NOT_YET_VALID: "is not valid yet, or this computer's clock is wrong",
  DEPTH_ZERO_SELF_SIGNED_CERT: 'is self-signed',
};

/** Reading a few hundred roots takes as long as the rest of a sign-in, so the result is kept. */
let cached: { added: string; context: tls.SecureContext } | undefined;

export async function loadTrust(settings: LoginSettings): Promise<Trust> {
  const files = await Promise.all((settings.trustedCertificates ?? []).map(readCertificateFile));
  const added = files.flat();
  if (cached?.added !== added.join()) {
    // Passing `ca` replaces Node's roots, so they are passed too.
    const ca = [...(await systemRoots()), ...added];
    const context = tls.createSecureContext({
      ca,
      minVersion: 'TLSv1.2',
      allowPartialTrustChain: true,
    });
    cached = { added: added.join(), context };
  }
  return { context: cached.context, pinned: settings.pinnedCertificate };
}

async function systemRoots(): Promise<string[]> {
  const { getCACertificates } = tls as { getCACertificates?: (kind: string) => string[] };
  if (getCACertificates) {
    return [...new Set([...getCACertificates('default'), ...getCACertificates('system')])];
  }
  const paths = [...SYSTEM_BUNDLES, process.env.NODE_EXTRA_CA_CERTS ?? ''];
  const bundles = await Promise.all(paths.map((path) => readFile(path, 'utf8').catch(() => '')));
  return [...tls.rootCertificates, ...bundles.filter((bundle) => bundle !== '')];
}

/** Throws unless the certificate verifies for one of the names, or is the pinned one. */
export function checkCertificate(socket: tls.TLSSocket, names: string[], trust: Trust): void {
  const peer = socket.getPeerCertificate();
  const named = names.some((name) => tls.checkServerIdentity(name, peer) === undefined);
  if (socket.authorized && named) return;

  const certificate = socket.getPeerX509Certificate();
  if (!certificate) throw new NatterError('no-tls', `${names[0]} showed no certificate.`);
  if (certificate.fingerprint256 === trust.pinned) return;

  const why = socket.authorized
    ? 'is for another name'
    : (REASONS[String(socket.authorizationError)] ?? 'comes from an authority that is not trusted');
  const message =
    trust.pinned === undefined
      ? `The certificate of ${names[0]} ${why}.`
      : `The certificate of ${names[0]} has changed since you trusted it, and the new one ${why}.`;
  // Node gives no name at all for an empty one.
  const oneLine = (name: string | undefined): string => name?.replaceAll('\n', ', ') ?? '';
  throw new NatterError(
    'untrusted-certificate',
    `${message} Trust it only if its fingerprint is the one that the server's administrator gives.`,
    {
      subject: oneLine(certificate.subject) || oneLine(certificate.subjectAltName),
      issuer: oneLine(certificate.issuer),
      expires: new Date(certificate.validTo).toISOString(),
      fingerprint: certificate.fingerprint256,
    },
  );
}

import { readFile } from 'node:fs/promises';
import * as tls from 'node:tls';
import type { LoginSettings } from '../model/connection';
import { t } from '../model/l10n';
import { NatterError, trustAdvice } from '../model/problem';
import { readCertificateFile } from './certificate-file';

/** Which certificates an account accepts. */
export interface Trust {
  context: tls.SecureContext;
  pinned: string | undefined;
}

/** Where Linux distributions keep their roots, for a Node that cannot ask the system. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];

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

/** What is wrong with a certificate: when it is first met, and when it replaces a trusted one. */
function faultOf(socket: tls.TLSSocket, name: string): [first: string, changed: string] {
  if (socket.authorized) {
    return [
      t('The certificate of {0} is for another name.', name),
      t(
        'The certificate of {0} has changed since you trusted it, and the new one is for another name.',
        name,
      ),
    ];
  }
  switch (String(socket.authorizationError)) {
    case 'CERT_HAS_EXPIRED':
      return [
        t('The certificate of {0} has expired.', name),
        t(
          'The certificate of {0} has changed since you trusted it, and the new one has expired.',
          name,
        ),
      ];
    case 'CERT_NOT_YET_VALID':
      return [
        t("The certificate of {0} is not valid yet, or this computer's clock is wrong.", name),
        t(
          "The certificate of {0} has changed since you trusted it, and the new one is not valid yet, or this computer's clock is wrong.",
          name,
        ),
      ];
    case 'DEPTH_ZERO_SELF_SIGNED_CERT':
      return [
        t('The certificate of {0} is self-signed.', name),
        t(
          'The certificate of {0} has changed since you trusted it, and the new one is self-signed.',
          name,
        ),
      ];
    default:
      return [
        t('The certificate of {0} comes from an authority that is not trusted.', name),
        t(
          'The certificate of {0} has changed since you trusted it, and the new one comes from an authority that is not trusted.',
          name,
        ),
      ];
  }
}

/** Throws unless the certificate verifies for one of the names, or is the pinned one. */
export function checkCertificate(socket: tls.TLSSocket, names: string[], trust: Trust): void {
  const peer = socket.getPeerCertificate();
  const named = names.some((name) => tls.checkServerIdentity(name, peer) === undefined);
  if (socket.authorized && named) return;

  const certificate = socket.getPeerX509Certificate();
  if (!certificate)
    throw new NatterError('no-tls', t('{0} showed no certificate.', names[0] ?? ''));
  if (certificate.fingerprint256 === trust.pinned) return;

  const [first, changed] = faultOf(socket, names[0] ?? '');
  const message = trust.pinned === undefined ? first : changed;
  // Node gives no name at all for an empty one.
  const oneLine = (name: string | undefined): string => name?.replaceAll('\n', ', ') ?? '';
  throw new NatterError('untrusted-certificate', `${message} ${trustAdvice()}`, {
    subject: oneLine(certificate.subject) || oneLine(certificate.subjectAltName),
    issuer: oneLine(certificate.issuer),
    expires: new Date(certificate.validTo).toISOString(),
    fingerprint: certificate.fingerprint256,
  });
}

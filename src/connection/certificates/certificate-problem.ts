import type * as tls from 'node:tls';
import { t } from '../../model/l10n';
import { NatterError, trustAdvice } from '../../model/problem';

/** Describes a certificate's fault in two wordings: for a first connection, and for a changed certificate. */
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

/** Why a certificate is refused, with what the user needs to decide on it. */
export function certificateProblem(
  socket: tls.TLSSocket,
  name: string,
  hasChanged: boolean,
): NatterError {
  const certificate = socket.getPeerX509Certificate();
  if (!certificate) return new NatterError('no-tls', t('{0} showed no certificate.', name));

  const [first, changed] = faultOf(socket, name);
  const message = hasChanged ? changed : first;
  // Node gives `undefined` for an empty name.
  const oneLine = (text: string | undefined): string => text?.replaceAll('\n', ', ') ?? '';
  return new NatterError('untrusted-certificate', `${message} ${trustAdvice()}`, {
    subject: oneLine(certificate.subject) || oneLine(certificate.subjectAltName),
    issuer: oneLine(certificate.issuer),
    expires: new Date(certificate.validTo).toISOString(),
    fingerprint: certificate.fingerprint256,
  });
}

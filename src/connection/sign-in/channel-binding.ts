/** Channel bindings (RFC 5929, RFC 9266): bytes that both ends share only if nobody is between them. */
import { createHash } from 'node:crypto';
import type { TLSSocket } from 'node:tls';
import type { BindingType, KnownServer } from '../../model/sign-in/connection';

/** The properties of a link's TLS connection that a sign-in can be bound to. */
export interface Channel {
  /** The SHA-256 fingerprint of the server's certificate. */
  certificate: string;
  isWebSocket?: boolean;
  /** The strongest first. */
  bindings: Map<BindingType, Buffer>;
}

/** A binding to the certificate does not stop someone who has stolen its key. */
export const STRENGTH: Record<BindingType | 'none', number> = {
  'tls-exporter': 2,
  'tls-unique': 2,
  'tls-server-end-point': 1,
  none: 0,
};

/** What is stored about a sign-in that used this channel binding. */
export function bindingRecord(
  type: BindingType | 'none',
  { certificate, isWebSocket }: Channel,
): KnownServer['binding'] {
  return { type, certificate, isWebSocket };
}

/** The object identifiers, as DER, of the RSA and ECDSA signatures with a hash beyond SHA-256. */
const LONGER_HASHES = {
  sha384: ['06092a864886f70d01010c', '06082a8648ce3d040303'],
  sha512: ['06092a864886f70d01010d', '06082a8648ce3d040304'],
};

export function channelOf(socket: TLSSocket): Channel {
  const bindings: Channel['bindings'] = new Map();
  const finished = socket.getFinished();
  if (socket.getProtocol() === 'TLSv1.3') {
    const exported = socket.exportKeyingMaterial(32, 'EXPORTER-Channel-Binding', Buffer.alloc(0));
    bindings.set('tls-exporter', exported);
  } else if (finished) {
    // Natter resumes no TLS session, so its own Finished message is the handshake's first.
    bindings.set('tls-unique', finished);
  }
  const { raw, fingerprint256 } = socket.getPeerCertificate();
  bindings.set('tls-server-end-point', createHash(signatureHash(raw)).update(raw).digest());
  return { certificate: fingerprint256, bindings };
}

/** Node 20 does not expose a certificate's signature algorithm. In DER it follows the signed part. */
function signatureHash(der: Buffer): string {
  const contentOf = (at: number): { start: number; end: number } => {
    const first = der.readUInt8(at + 1);
    const lengthBytes = first < 0x80 ? 0 : first - 0x80;
    const start = at + 2 + lengthBytes;
    return { start, end: start + (lengthBytes ? der.readUIntBE(at + 2, lengthBytes) : first) };
  };
  const { start, end } = contentOf(contentOf(contentOf(0).start).end);
  const algorithm = der.toString('hex', start, end);
  const found = Object.entries(LONGER_HASHES).find(([, identifiers]) =>
    identifiers.some((identifier) => algorithm.startsWith(identifier)),
  );
  return found?.[0] ?? 'sha256';
}

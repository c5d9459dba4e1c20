/**
 * Certificates for scripted TLS servers.
 *
 *     const root = makeAuthority();
 *     tls.createServer(makeCertificate({ names: ['example.org'], issuer: root }));
 *     makeCertificate();                                             // self-signed, for localhost
 *     makeCertificate({ issuer: root, expired: true });
 *     makeCertificate({ issuer: makeAuthority({ issuer: root }) });  // through an intermediate
 *     const caFile = saveCertificate(root);
 */
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import type { Certificate } from '../../../scripts/lib/servers/certificates.mjs';

export type { Certificate } from '../../../scripts/lib/servers/certificates.mjs';
export {
  expiredCopyOf,
  makeAuthority,
  makeCertificate,
} from '../../../scripts/lib/servers/certificates.mjs';

let dir: string | undefined;

/** Writes a certificate, without its key, to a PEM file that lasts as long as this process. */
export function saveCertificate({ cert }: Certificate): string {
  dir ??= makeScratch('certificates').dir;
  const file = join(dir, `${randomUUID()}.pem`);
  writeFileSync(file, cert);
  return file;
}

/**
 * Throwaway X.509 certificates (RFC 5280). Node signs but does not write them, and the `openssl`
 * command differs between platforms in how it dates one in the past.
 */
import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  randomBytes,
  sign,
  X509Certificate,
} from 'node:crypto';
import { isIPv4 } from 'node:net';

/**
 * @typedef {object} Certificate Fit to pass to `tls.createServer`.
 * @property {string} cert PEM, followed by the intermediates above it.
 * @property {string} key PEM.
 *
 * @typedef {Certificate & { name: string, keyId: Buffer, chain: string }} Authority
 */

const DAY = 24 * 60 * 60 * 1000;

/**
 * Makes a root authority, or with `issuer` an intermediate one.
 * @param {{ name?: string, issuer?: Authority }} [options]
 * @returns {Authority}
 */
export function makeAuthority({ name = `Test CA ${randomBytes(4).toString('hex')}`, issuer } = {}) {
  const { cert, key, keyId } = issue(name, issuer, false, mayIssue());
  return { cert, key, keyId, name, chain: issuer ? cert : '' };
}

/**
 * The authority's earlier certificate, with the same name and key.
 * @type {(authority: Authority, issuer: Authority) => Certificate}
 */
export function expiredCopyOf({ name, key }, issuer) {
  const pair = { privateKey: createPrivateKey(key), publicKey: createPublicKey(key) };
  return issue(name, issuer, true, mayIssue(), pair);
}

const mayIssue = () => [
  extension(OID.basicConstraints, sequence(TRUE), TRUE),
  extension(OID.keyUsage, der(0x03, [1, 0b110]), TRUE),
];

/**
 * Makes a server's certificate, self-signed unless it has an `issuer`.
 * @param {{ names?: string[], issuer?: Authority, expired?: boolean }} [options]
 *   `names` are host names or IPv4 addresses; the first is also the subject.
 * @returns {Certificate}
 */
export function makeCertificate({ names = ['localhost'], issuer, expired = false } = {}) {
  const alternatives = names.map((name) =>
    isIPv4(name) ? der(0x87, name.split('.').map(Number)) : der(0x82, name),
  );
  const { cert, key } = issue(names[0], issuer, expired, [
    extension(OID.subjectAltName, sequence(...alternatives)),
  ]);
  return { cert, key };
}

function issue(
  name,
  issuer,
  expired,
  extensions,
  pair = generateKeyPairSync('ec', { namedCurve: 'P-256' }),
) {
  const key = pair.privateKey.export({ type: 'pkcs8', format: 'pem' });
  const publicKey = pair.publicKey.export({ type: 'spki', format: 'der' });
  const keyId = createHash('sha1').update(publicKey).digest();
  const signer = issuer ?? { name, key, keyId, chain: '' };
  const algorithm = sequence(oid(OID.ecdsaWithSha256));
  const keyIds = [
    extension(OID.subjectKeyId, der(0x04, keyId)),
    extension(OID.authorityKeyId, sequence(der(0x80, signer.keyId))),
  ];
  const version3 = der(0xa0, der(0x02, [2]));
  const serial = der(0x02, [1], randomBytes(15));
  const body = sequence(
    version3,
    serial,
    algorithm,
    commonName(signer.name),
    sequence(daysFromNow(-2), daysFromNow(expired ? -1 : 365)),
    commonName(name),
    publicKey,
    der(0xa3, sequence(...keyIds, ...extensions)),
  );
  const signed = sequence(body, algorithm, der(0x03, [0], sign('sha256', body, signer.key)));
  return { cert: new X509Certificate(signed).toString() + signer.chain, key, keyId };
}

const OID = {
  commonName: '550403',
  subjectKeyId: '551d0e',
  keyUsage: '551d0f',
  subjectAltName: '551d11',
  basicConstraints: '551d13',
  authorityKeyId: '551d23',
  ecdsaWithSha256: '2a8648ce3d040302',
};
const TRUE = der(0x01, [0xff]);

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));
const extension = (id, value, critical = []) => sequence(oid(id), critical, der(0x04, value));
const commonName = (name) => sequence(der(0x31, sequence(oid(OID.commonName), der(0x0c, name))));

function daysFromNow(days) {
  const digits = new Date(Date.now() + days * DAY).toISOString().replace(/\D/g, '');
  return der(0x17, `${digits.slice(2, 14)}Z`);
}

function der(tag, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = content.length;
  const length = size < 128 ? [size] : size < 256 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), content]);
}

/**
 * Thin wrappers, with no cryptography of their own. The curves are `@noble/curves`, because the
 * desktop editor's BoringSSL fails Node's own tests of key generation and key agreement.
 */
import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  hkdfSync,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto';
import { ed25519, x25519 } from '@noble/curves/ed25519';

/** Bytes in base64, so that state is plain data. */
export type Bytes = string;

export interface KeyPair {
  secret: Bytes;
  public: Bytes;
}

export const toBytes = (data: Uint8Array): Bytes => Buffer.from(data).toString('base64');
export const toBuffer = (bytes: Bytes): Buffer => Buffer.from(bytes, 'base64');

export function hkdf(
  input: Buffer,
  info: string,
  length: number,
  salt: Buffer = Buffer.alloc(32),
): Buffer {
  return Buffer.from(hkdfSync('sha256', input, salt, info, length));
}

export function hmac(key: Buffer, ...parts: Buffer[]): Buffer {
  return createHmac('sha256', key).update(Buffer.concat(parts)).digest();
}

export function checkMac(expected: Buffer, given: Buffer): void {
  if (expected.length !== given.length || !timingSafeEqual(expected, given))
    throw new Error('The authentication tag is wrong.');
}

/** AES-256-CBC, and a key for its HMAC, from one secret. */
export function cbcFrom(
  secret: Buffer,
  info: string,
): {
  macKey: Buffer;
  encrypt(plain: Buffer): Buffer;
  decrypt(cipher: Buffer): Buffer;
} {
  const material = hkdf(secret, info, 80);
  const [key, iv] = [material.subarray(0, 32), material.subarray(64)];
  return {
    macKey: material.subarray(32, 64),
    encrypt(plain) {
      const cipher = createCipheriv('aes-256-cbc', key, iv);
      return Buffer.concat([cipher.update(plain), cipher.final()]);
    },
    decrypt(data) {
      const cipher = createDecipheriv('aes-256-cbc', key, iv);
      return Buffer.concat([cipher.update(data), cipher.final()]);
    },
  };
}

export const TAG_BYTES = 16;
const gcmFor = (key: Buffer): 'aes-128-gcm' | 'aes-256-gcm' =>
  key.length === 16 ? 'aes-128-gcm' : 'aes-256-gcm';

/** The tag follows the ciphertext. */
export function gcmEncrypt(key: Buffer, iv: Buffer, plain: Buffer): Buffer {
  const cipher = createCipheriv(gcmFor(key), key, iv);
  return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

export function gcmDecrypt(key: Buffer, iv: Buffer, data: Buffer): Buffer {
  const cipher = createDecipheriv(gcmFor(key), key, iv, { authTagLength: TAG_BYTES });
  cipher.setAuthTag(data.subarray(-TAG_BYTES));
  return Buffer.concat([cipher.update(data.subarray(0, -TAG_BYTES)), cipher.final()]);
}

export function newSigningPair(): KeyPair {
  const secret = randomBytes(32);
  return { secret: toBytes(secret), public: toBytes(ed25519.getPublicKey(secret)) };
}

export function toAgreementKey(signingKey: Bytes): Bytes {
  return toBytes(ed25519.utils.toMontgomery(toBuffer(signingKey)));
}

export function toAgreementPair(pair: KeyPair): KeyPair {
  const secret = toBytes(ed25519.utils.toMontgomerySecret(toBuffer(pair.secret)));
  return { secret, public: toAgreementKey(pair.public) };
}

/** Generates an X25519 pair through Ed25519, whose fixed base makes it several times quicker. */
export function newPair(): KeyPair {
  return toAgreementPair(newSigningPair());
}

/** The map of RFC 7748, section 4.1. An X25519 key has no sign bit, so the caller supplies it. */
export function toSigningKey(agreementKey: Bytes, isNegative: boolean): Bytes {
  const { Fp } = ed25519.Point;
  const u = Fp.fromBytes(toBuffer(agreementKey));
  const y = Buffer.from(Fp.toBytes(Fp.div(Fp.sub(u, Fp.ONE), Fp.add(u, Fp.ONE))));
  y.writeUInt8(y.readUInt8(31) | (isNegative ? 0x80 : 0), 31);
  return toBytes(y);
}

/** Throws for a key of small order. */
export function agree({ secret }: KeyPair, theirs: Bytes): Buffer {
  return Buffer.from(x25519.getSharedSecret(toBuffer(secret), toBuffer(theirs)));
}

export function sign({ secret }: KeyPair, data: Buffer): Buffer {
  return Buffer.from(ed25519.sign(data, toBuffer(secret)));
}

export function verify(signingKey: Bytes, data: Buffer, signature: Buffer): boolean {
  return ed25519.verify(signature, data, toBuffer(signingKey), { zip215: false });
}

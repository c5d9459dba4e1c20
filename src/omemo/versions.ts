/** Every difference between the two versions of OMEMO below the XML layer. */
import { randomBytes } from 'node:crypto';
import {
  cbcFrom,
  checkMac,
  gcmDecrypt,
  gcmEncrypt,
  hmac,
  sign,
  TAG_BYTES,
  toAgreementKey,
  toBuffer,
  toBytes,
  toSigningKey,
  verify,
  type Bytes,
  type KeyPair,
} from './primitives';
import { decode, encode } from './protobuf';

export type VersionName = 'legacy' | 'v2';

/** One message of a ratchet, without its tag. */
export interface Step {
  ratchetKey: Bytes;
  number: number;
  /** The length of the sender's previous chain. */
  previous: number;
  ciphertext: Buffer;
}

/** The key exchange that starts a session. `identity` is in the version's own form. */
export interface Exchange {
  identity: Bytes;
  baseKey: Bytes;
  preKeyId: number;
  signedPreKeyId: number;
}

/** A message's encrypted content, and the secret that the ratchets carry. An empty message has no payload. */
export interface EncryptedContent {
  secret: Buffer;
  payload?: Buffer;
  iv?: Buffer;
}

export interface Version {
  name: VersionName;
  info: { exchange: string; root: string; message: string };
  macBytes: number;
  /** Whether the MAC covers the sender's identity first, rather than the session initiator's. */
  putsSenderFirst: boolean;
  /** Whether an empty message can be told from one whose payload was cut off on the way. */
  provesEmpty: boolean;
  writeKey(key: Bytes): Buffer;
  readKey(data: Buffer): Bytes;
  /** From an Ed25519 key to the form in which this version sends it, and from that to X25519. */
  identityOf(signingKey: Bytes): Bytes;
  agreementKeyOf(identity: Bytes): Bytes;
  sign(identity: KeyPair, signedPreKey: Bytes): Buffer;
  verify(identity: Bytes, signedPreKey: Bytes, signature: Buffer): boolean;
  writeStep(step: Step): Buffer;
  readStep(data: Buffer): Step;
  join(step: Buffer, mac: Buffer): Buffer;
  split(message: Buffer): [step: Buffer, mac: Buffer];
  writeExchange(exchange: Exchange, message: Buffer): Buffer;
  readExchange(data: Buffer): [Exchange, message: Buffer];
  encryptContent(content: Buffer | undefined): EncryptedContent;
  open(encryptedContent: EncryptedContent): Buffer | undefined;
}

function exactly(length: number, data: Buffer): Buffer {
  if (data.length === length) return data;
  throw new Error('A key has the wrong length.');
}

/** X25519 ignores the top bit, so allowing it would give one key two encodings. */
function agreementKey(data: Buffer): Bytes {
  if (exactly(32, data).readUInt8(31) < 0x80) return toBytes(data);
  throw new Error('A key is out of range.');
}

function after(prefix: number, data: Buffer): Buffer {
  if (data[0] === prefix) return data.subarray(1);
  throw new Error('The version is unknown.');
}

const prefixed = (prefix: number, data: Buffer): Buffer => Buffer.concat([Buffer.of(prefix), data]);
const [CURVE, SIGNAL_3] = [0x05, 0x33];

/** XEP-0384 version 0.3, on version 3 of Signal's wire format. */
export const LEGACY: Version = {
  name: 'legacy',
  info: { exchange: 'WhisperText', root: 'WhisperRatchet', message: 'WhisperMessageKeys' },
  macBytes: 8,
  putsSenderFirst: true,
  provesEmpty: false,
  writeKey: (key) => prefixed(CURVE, toBuffer(key)),
  readKey: (data) => agreementKey(after(CURVE, data)),
  identityOf: toAgreementKey,
  agreementKeyOf: (identity) => identity,

  // The identity key's sign bit is sent in the signature's top bit, which is otherwise zero.
  sign(identity, key) {
    const signature = sign(identity, LEGACY.writeKey(key));
    signature.writeUInt8(
      signature.readUInt8(63) | (toBuffer(identity.public).readUInt8(31) & 0x80),
      63,
    );
    return signature;
  },
  verify(identity, key, given) {
    const last = exactly(64, given).readUInt8(63);
    const signature = Buffer.concat([given.subarray(0, 63), Buffer.of(last & 0x7f)]);
    return verify(toSigningKey(identity, last >= 0x80), LEGACY.writeKey(key), signature);
  },

  writeStep: ({ ratchetKey, number, previous, ciphertext }) =>
    prefixed(
      SIGNAL_3,
      encode({ 1: LEGACY.writeKey(ratchetKey), 2: number, 3: previous, 4: ciphertext }),
    ),
  readStep(data) {
    const fields = decode(after(SIGNAL_3, data));
    const ratchetKey = LEGACY.readKey(fields.bytes(1));
    return {
      ratchetKey,
      number: fields.number(2),
      previous: fields.number(3),
      ciphertext: fields.bytes(4),
    };
  },
  join: (step, mac) => Buffer.concat([step, mac]),
  split: (message) => [message.subarray(0, -8), message.subarray(-8)],

  writeExchange({ identity, baseKey, preKeyId, signedPreKeyId }, message) {
    const [base, own] = [LEGACY.writeKey(baseKey), LEGACY.writeKey(identity)];
    return prefixed(
      SIGNAL_3,
      encode({ 1: preKeyId, 2: base, 3: own, 4: message, 6: signedPreKeyId }),
    );
  },
  readExchange(data) {
    const fields = decode(after(SIGNAL_3, data));
    const [baseKey, identity] = [LEGACY.readKey(fields.bytes(2)), LEGACY.readKey(fields.bytes(3))];
    return [
      { identity, baseKey, preKeyId: fields.number(1), signedPreKeyId: fields.number(6) },
      fields.bytes(4),
    ];
  },

  encryptContent(content) {
    const [key, iv] = [randomBytes(16), randomBytes(12)];
    const data = gcmEncrypt(key, iv, content ?? Buffer.alloc(0));
    const secret = Buffer.concat([key, data.subarray(-TAG_BYTES)]);
    return { secret, iv, payload: content && data.subarray(0, -TAG_BYTES) };
  },
  open({ secret, payload, iv = Buffer.alloc(0) }) {
    // Clients differ in what they put into an empty message, so any secret is accepted.
    if (!payload) return undefined;
    // The tag must come through the ratchet. If it came with the payload, any recipient could forge it.
    const tag = exactly(32, secret).subarray(16);
    return gcmDecrypt(secret.subarray(0, 16), iv, Buffer.concat([payload, tag]));
  },
};

const PAYLOAD = 'OMEMO Payload';

/** XEP-0384 version 0.9. */
export const V2: Version = {
  name: 'v2',
  info: { exchange: 'OMEMO X3DH', root: 'OMEMO Root Chain', message: 'OMEMO Message Key Material' },
  macBytes: 16,
  putsSenderFirst: false,
  provesEmpty: true,
  writeKey: toBuffer,
  readKey: agreementKey,
  identityOf: (signingKey) => signingKey,
  agreementKeyOf: toAgreementKey,
  sign: (identity, key) => sign(identity, toBuffer(key)),
  verify: (identity, key, signature) => verify(identity, toBuffer(key), signature),

  writeStep: ({ ratchetKey, number, previous, ciphertext }) =>
    encode({ 1: number, 2: previous, 3: toBuffer(ratchetKey), 4: ciphertext }),
  readStep(data) {
    const fields = decode(data);
    const ratchetKey = agreementKey(fields.bytes(3));
    return {
      ratchetKey,
      number: fields.number(1),
      previous: fields.number(2),
      ciphertext: fields.bytes(4),
    };
  },
  join: (step, mac) => encode({ 1: mac, 2: step }),
  split(message) {
    const fields = decode(message);
    return [fields.bytes(2), fields.bytes(1)];
  },

  writeExchange: ({ identity, baseKey, preKeyId, signedPreKeyId }, message) =>
    encode({
      1: preKeyId,
      2: signedPreKeyId,
      3: toBuffer(identity),
      4: toBuffer(baseKey),
      5: message,
    }),
  readExchange(data) {
    const fields = decode(data);
    const [identity, baseKey] = [
      toBytes(exactly(32, fields.bytes(3))),
      agreementKey(fields.bytes(4)),
    ];
    return [
      { identity, baseKey, preKeyId: fields.number(1), signedPreKeyId: fields.number(2) },
      fields.bytes(5),
    ];
  },

  encryptContent(content) {
    if (!content) return { secret: Buffer.alloc(32) };
    const key = randomBytes(32);
    const cbc = cbcFrom(key, PAYLOAD);
    const payload = cbc.encrypt(content);
    return { secret: Buffer.concat([key, hmac(cbc.macKey, payload).subarray(0, 16)]), payload };
  },
  open({ secret, payload }) {
    if (!payload) {
      checkMac(Buffer.alloc(32), secret);
      return undefined;
    }
    const cbc = cbcFrom(secret.subarray(0, 32), PAYLOAD);
    checkMac(hmac(cbc.macKey, payload).subarray(0, 16), secret.subarray(32));
    return cbc.decrypt(payload);
  },
};

/** The preferred version first. */
export const VERSIONS = [V2, LEGACY];

/** The X25519 form in hex, as other clients show it, so it is the same in both versions. */
export function fingerprintOf(version: Version, identity: Bytes): string {
  return toBuffer(version.agreementKeyOf(identity)).toString('hex');
}

/** The X3DH key agreement, which gives a ratchet its start. */
import { randomInt } from 'node:crypto';
import {
  agree,
  hkdf,
  newPair,
  toAgreementPair,
  toBytes,
  type Bytes,
  type KeyPair,
} from './primitives';
import { startReceiving, startSending, type Ratchet } from './ratchet';
import type { Exchange, Version } from './versions';

export interface PublicKey {
  id: number;
  public: Bytes;
}

/** What a device publishes, so that others can start a session while it is offline. */
export interface Bundle {
  identity: Bytes;
  signedPreKey: PublicKey;
  signature: Buffer;
  preKeys: PublicKey[];
}

function rootKeyFrom(version: Version, secrets: Buffer[]): Bytes {
  return toBytes(
    hkdf(Buffer.concat([Buffer.alloc(32, 0xff), ...secrets]), version.info.exchange, 32),
  );
}

function coveredBy(
  version: Version,
  own: Bytes,
  theirs: Bytes,
  hasStarted: boolean,
): Ratchet['covered'] {
  const both = (first: Bytes, second: Bytes): Bytes =>
    toBytes(Buffer.concat([version.writeKey(first), version.writeKey(second)]));
  const [ownFirst, theirsFirst] = [both(own, theirs), both(theirs, own)];
  if (version.putsSenderFirst) return { sending: ownFirst, receiving: theirsFirst };
  const same = hasStarted ? ownFirst : theirsFirst;
  return { sending: same, receiving: same };
}

export function isValidBundle(
  version: Version,
  { identity, signedPreKey, signature, preKeys }: Bundle,
): boolean {
  return preKeys.length > 0 && version.verify(identity, signedPreKey.public, signature);
}

/** `own` is the Ed25519 identity. */
export function initiate(version: Version, own: KeyPair, bundle: Bundle): [Ratchet, Exchange] {
  if (!isValidBundle(version, bundle)) throw new Error("The bundle's signature is wrong.");
  const { signedPreKey, preKeys } = bundle;
  const preKey = preKeys[randomInt(preKeys.length)] as PublicKey;
  const base = newPair();
  const rootKey = rootKeyFrom(version, [
    agree(toAgreementPair(own), signedPreKey.public),
    agree(base, version.agreementKeyOf(bundle.identity)),
    agree(base, signedPreKey.public),
    agree(base, preKey.public),
  ]);
  const identity = version.identityOf(own.public);
  const covered = coveredBy(version, identity, bundle.identity, true);
  return [
    startSending(version, { rootKey, covered }, signedPreKey.public),
    { identity, baseKey: base.public, preKeyId: preKey.id, signedPreKeyId: signedPreKey.id },
  ];
}

export function accept(
  version: Version,
  own: { identity: KeyPair; signedPreKey: KeyPair; preKey: KeyPair },
  { identity, baseKey }: Exchange,
): Ratchet {
  const rootKey = rootKeyFrom(version, [
    agree(own.signedPreKey, version.agreementKeyOf(identity)),
    agree(toAgreementPair(own.identity), baseKey),
    agree(own.signedPreKey, baseKey),
    agree(own.preKey, baseKey),
  ]);
  const covered = coveredBy(version, version.identityOf(own.identity.public), identity, false);
  return startReceiving({ rootKey, covered }, own.signedPreKey);
}

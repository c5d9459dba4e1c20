/** One device's long-lived keys. Both versions publish the same ones. */
import { randomInt } from 'node:crypto';
import { newPair, newSigningPair, type KeyPair } from './primitives';
import type { Version } from './versions';
import type { Bundle, PublicKey } from './x3dh';

export interface OwnKeys {
  device: number;
  madeAt: number;
  identity: KeyPair;
  /** The newest first. */
  signedPreKeys: (KeyPair & { id: number; madeAt: number })[];
  /** A used prekey is no longer published, but is kept for a while: two senders may have picked it. */
  preKeys: (KeyPair & { id: number; isUsed?: boolean })[];
  lastId: number;
}

export const PRE_KEYS = 100;
const ROTATION_MS = 30 * 24 * 60 * 60 * 1000;
/**
 * Some clients begin a session long before they first write. An old signed prekey opens nothing without
 * one of the one-time prekeys, which are deleted as they are used, so it is safe to keep ten years of them.
 */
const SIGNED_PRE_KEYS = 120;

/** Uses the pre-generated `ready` pairs before generating any. */
export function newKeys(now: number, taken: number[] = [], ready: KeyPair[] = []): OwnKeys {
  const device = randomInt(1, 2 ** 31);
  if (taken.includes(device)) return newKeys(now, taken, ready);
  const empty = { signedPreKeys: [], preKeys: [], lastId: 0 };
  return renewed({ device, madeAt: now, identity: newSigningPair(), ...empty }, now, ready);
}

/** Refills to 100 unused prekeys, and rotates the signed prekey. Returns the same object if nothing is due. */
export function renewed(keys: OwnKeys, now: number, ready: KeyPair[] = []): OwnKeys {
  const lacking = PRE_KEYS - keys.preKeys.filter(({ isUsed }) => !isUsed).length;
  const isDue = now - (keys.signedPreKeys[0]?.madeAt ?? -Infinity) >= ROTATION_MS;
  if (lacking === 0 && !isDue) return keys;
  let { lastId } = keys;
  const fresh = (): KeyPair & { id: number } => ({ ...(ready.pop() ?? newPair()), id: ++lastId });
  const signedPreKeys = [
    ...(isDue ? [{ ...fresh(), madeAt: now }] : []),
    ...keys.signedPreKeys,
  ].slice(0, SIGNED_PRE_KEYS);
  const preKeys = [...keys.preKeys, ...Array.from({ length: lacking }, fresh)];
  return { ...keys, signedPreKeys, preKeys, lastId };
}

export function withUsed(keys: OwnKeys, id: number): OwnKeys {
  return {
    ...keys,
    preKeys: keys.preKeys.map((one) => (one.id === id ? { ...one, isUsed: true } : one)),
  };
}

export function withoutUsed(keys: OwnKeys): OwnKeys {
  const preKeys = keys.preKeys.filter(({ isUsed }) => !isUsed);
  return preKeys.length < keys.preKeys.length ? { ...keys, preKeys } : keys;
}

export function bundleOf(version: Version, { identity, signedPreKeys, preKeys }: OwnKeys): Bundle {
  const publicPart = (key: PublicKey): PublicKey => ({ id: key.id, public: key.public });
  const signedPreKey = publicPart(signedPreKeys[0] as PublicKey);
  return {
    identity: version.identityOf(identity.public),
    signedPreKey,
    signature: version.sign(identity, signedPreKey.public),
    preKeys: preKeys.filter(({ isUsed }) => !isUsed).map(publicPart),
  };
}

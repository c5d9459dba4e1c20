/** The Double Ratchet. A step returns a new state and leaves the old one as it was, in case it fails. */
import { LIMITS } from '../model/limits';
import {
  agree,
  cbcFrom,
  checkMac,
  hkdf,
  hmac,
  newPair,
  toBuffer,
  toBytes,
  type Bytes,
  type KeyPair,
} from './primitives';
import type { Step, Version } from './versions';

interface Chain {
  key: Bytes;
  /** The number of the message that the chain's next key is for. */
  next: number;
}

export interface Ratchet {
  /** The associated data for each direction: both identity keys, in the order that the MAC covers them. */
  covered: { sending: Bytes; receiving: Bytes };
  rootKey: Bytes;
  own: KeyPair;
  /** Absent until the side that did not start has received something. */
  sending?: Chain;
  previous: number;
  /** The newest first. Signal's `previous` count is one too low, so the last few chains are kept. */
  receiving: (Chain & { ratchetKey: Bytes })[];
  /** Keys for messages that have not arrived, the oldest first. */
  skipped: [ratchetKey: Bytes, number: number, key: Bytes][];
}

/** The message's key has been used: the message is a duplicate, or its sender restored an older state. */
export class Repeat extends Error {}

/** Called before costly work, with its cost in key agreements. It may throw to refuse the work. */
export type Meter = (agreements: number) => void;

const OPEN_CHAINS = 5;

function dhStep(version: Version, rootKey: Bytes, own: KeyPair, theirs: Bytes): [Bytes, Chain] {
  const output = hkdf(agree(own, theirs), version.info.root, 64, toBuffer(rootKey));
  return [toBytes(output.subarray(0, 32)), { key: toBytes(output.subarray(32)), next: 0 }];
}

/** Advances the chain, and returns the message's key. */
function advance(chain: Chain): Buffer {
  const key = toBuffer(chain.key);
  chain.key = toBytes(hmac(key, Buffer.of(2)));
  chain.next++;
  return hmac(key, Buffer.of(1));
}

type Start = Pick<Ratchet, 'covered' | 'rootKey'>;

export function startSending(version: Version, start: Start, theirs: Bytes): Ratchet {
  const own = newPair();
  const [rootKey, sending] = dhStep(version, start.rootKey, own, theirs);
  return { ...startReceiving(start, own), rootKey, sending };
}

export function startReceiving(start: Start, own: KeyPair): Ratchet {
  return { ...start, own, previous: 0, receiving: [], skipped: [] };
}

function macOf(version: Version, macKey: Buffer, covered: Bytes, step: Buffer): Buffer {
  return hmac(macKey, toBuffer(covered), step).subarray(0, version.macBytes);
}

export function encrypt(version: Version, ratchet: Ratchet, plain: Buffer): [Ratchet, Buffer] {
  if (!ratchet.sending) throw new Error('The ratchet has received nothing yet.');
  const sending = { ...ratchet.sending };
  const number = sending.next;
  const cbc = cbcFrom(advance(sending), version.info.message);
  const step = version.writeStep({
    ratchetKey: ratchet.own.public,
    number,
    previous: ratchet.previous,
    ciphertext: cbc.encrypt(plain),
  });
  const mac = macOf(version, cbc.macKey, ratchet.covered.sending, step);
  return [{ ...ratchet, sending }, version.join(step, mac)];
}

function skipTo(
  ratchet: Ratchet,
  chain: Ratchet['receiving'][number],
  number: number,
  meter?: Meter,
): void {
  if (number - chain.next > LIMITS.skippedKeys) throw new Error('Too many messages are missing.');
  if (number > chain.next) meter?.((number - chain.next) / LIMITS.skippedKeys);
  while (chain.next < number)
    ratchet.skipped.push([chain.ratchetKey, chain.next, toBytes(advance(chain))]);
  ratchet.skipped.splice(0, Math.max(ratchet.skipped.length - LIMITS.skippedKeys, 0));
}

function keyFor(
  version: Version,
  ratchet: Ratchet,
  { ratchetKey, number, previous }: Step,
  meter?: Meter,
): Buffer {
  const at = ratchet.skipped.findIndex((one) => one[0] === ratchetKey && one[1] === number);
  const [skipped] = at < 0 ? [] : ratchet.skipped.splice(at, 1);
  if (skipped) return toBuffer(skipped[2]);

  let chain = ratchet.receiving.find((one) => one.ratchetKey === ratchetKey);
  if (chain && number < chain.next) throw new Repeat();
  if (!chain) {
    const [last] = ratchet.receiving;
    // A session's first chain was metered with its key exchange.
    if (last) meter?.(1);
    // Keys past the limit are dropped, so that a long gap does not make all later messages unreadable.
    if (last) skipTo(ratchet, last, Math.min(previous, last.next + LIMITS.skippedKeys), meter);
    const [rootKey, receiving] = dhStep(version, ratchet.rootKey, ratchet.own, ratchetKey);
    chain = { ...receiving, ratchetKey };
    ratchet.receiving = [chain, ...ratchet.receiving].slice(0, OPEN_CHAINS);
    ratchet.previous = ratchet.sending?.next ?? 0;
    ratchet.own = newPair();
    [ratchet.rootKey, ratchet.sending] = dhStep(version, rootKey, ratchet.own, ratchetKey);
  }
  skipTo(ratchet, chain, number, meter);
  return advance(chain);
}

/** Throws unless the message is authentic and new. With `keepsKey`, another copy of it can be read too. */
export function decrypt(
  version: Version,
  before: Ratchet,
  message: Buffer,
  keepsKey = false,
  meter?: Meter,
): [Ratchet, Buffer] {
  const [data, mac] = version.split(message);
  const step = version.readStep(data);
  const receiving = before.receiving.map((chain) => ({ ...chain }));
  const ratchet = { ...before, receiving, skipped: [...before.skipped] };
  const key = keyFor(version, ratchet, step, meter);
  if (keepsKey) ratchet.skipped.push([step.ratchetKey, step.number, toBytes(key)]);
  const cbc = cbcFrom(key, version.info.message);
  checkMac(macOf(version, cbc.macKey, ratchet.covered.receiving, data), mac);
  return [ratchet, cbc.decrypt(step.ciphertext)];
}

/** The sessions with one device. There are several after a reset, or when both sides began at once. */
import type { OwnKeys } from './own-keys';
import { decrypt, encrypt, Repeat, type Meter, type Ratchet } from './ratchet';
import { fingerprintOf, type EncryptedContent, type Exchange, type Version } from './versions';
import { accept, initiate, type Bundle } from './x3dh';

export interface Session {
  /** The other device's fingerprint. */
  fingerprint: string;
  ratchet: Ratchet;
  exchange: Exchange;
  /** This side began the session, and repeats the key exchange until the other has answered. */
  isUnanswered?: boolean;
  begunAt: number;
}

/** The first session is the one to send with. */
export type Sessions = Session[];

/** A message's secret, encrypted for one device. */
export interface Wrapped {
  data: Buffer;
  isExchange: boolean;
}

export interface Opened {
  sessions: Sessions;
  fingerprint: string;
  content: Buffer | undefined;
  /** The prekey that the message has used up. */
  usedPreKey?: number;
  /** The other side is waiting for any message, to end a key exchange or a long chain. */
  wantsAnswer: boolean;
}

const KEPT = 4;
/** A session that is unanswered for longer may be one that the other side could not decrypt. */
const CROSSING_MS = 60_000;
const HEARTBEAT = 53;

export function begin(
  version: Version,
  own: OwnKeys,
  bundle: Bundle,
  before: Sessions,
  now: number,
): Sessions {
  const [ratchet, exchange] = initiate(version, own.identity, bundle);
  const fingerprint = fingerprintOf(version, bundle.identity);
  return [{ fingerprint, ratchet, exchange, isUnanswered: true, begunAt: now }, ...before].slice(
    0,
    KEPT,
  );
}

export function wrap(
  version: Version,
  [session, ...others]: Sessions,
  secret: Buffer,
): [Sessions, Wrapped] {
  if (!session) throw new Error('There is no session.');
  const [ratchet, message] = encrypt(version, session.ratchet, secret);
  const isExchange = session.isUnanswered === true;
  const data = isExchange ? version.writeExchange(session.exchange, message) : message;
  return [[{ ...session, ratchet }, ...others], { data, isExchange }];
}

function accepted(version: Version, own: OwnKeys, exchange: Exchange, now: number): Session {
  const signedPreKey = own.signedPreKeys.find(({ id }) => id === exchange.signedPreKeyId);
  const preKey = own.preKeys.find(({ id }) => id === exchange.preKeyId);
  if (!signedPreKey || !preKey) throw new Error('The prekey is no longer here.');
  const keys = { identity: own.identity, preKey, signedPreKey };
  const ratchet = accept(version, keys, exchange);
  return {
    fingerprint: fingerprintOf(version, exchange.identity),
    ratchet,
    exchange,
    begunAt: now,
  };
}

/** Throws `Repeat` for a duplicate, and another error if decryption fails. The arguments are not modified. */
export function open(
  version: Version,
  own: OwnKeys,
  sessions: Sessions,
  { data, isExchange, ...encryptedContent }: Wrapped & Omit<EncryptedContent, 'secret'>,
  now: number,
  meter?: Meter,
): Opened {
  const [exchange, message] = isExchange ? version.readExchange(data) : [undefined, data];
  const known = exchange
    ? sessions.filter((one) => one.exchange.baseKey === exchange.baseKey)
    : sessions;
  const isFresh = exchange !== undefined && known.length === 0;
  if (isFresh) meter?.(1);
  const fresh = isFresh ? accepted(version, own, exchange, now) : undefined;
  let failure: unknown = new Error('There is no session.');

  for (const session of fresh ? [fresh] : known) {
    try {
      const [ratchet, secret] = decrypt(
        version,
        session.ratchet,
        message,
        !encryptedContent.payload && !version.provesEmpty,
        meter,
      );
      const content = version.open({ ...encryptedContent, secret });
      const used = { ...session, ratchet, isUnanswered: undefined };
      const [first, ...others] = sessions.filter((one) => one !== session);
      // When two first messages cross, some clients keep only the session that they received. An empty
      // key exchange is not a crossing: it is how they replace a session that they could not decrypt.
      const hasCrossed =
        exchange &&
        content &&
        first === sessions[0] &&
        first?.isUnanswered &&
        now - first.begunAt < CROSSING_MS &&
        first.fingerprint === used.fingerprint;
      const ordered = hasCrossed
        ? [first, used, ...others]
        : [used, ...(first ? [first] : []), ...others];
      return {
        sessions: ordered.slice(0, KEPT),
        fingerprint: session.fingerprint,
        content,
        usedPreKey: fresh?.exchange.preKeyId,
        wantsAnswer: !!fresh || hasPassed(session.ratchet, ratchet, HEARTBEAT),
      };
    } catch (error) {
      if (!(failure instanceof Repeat)) failure = error;
    }
  }
  throw failure;
}

function hasPassed(before: Ratchet, after: Ratchet, number: number): boolean {
  const [[old], [now]] = [before.receiving, after.receiving];
  const from = old?.ratchetKey === now?.ratchetKey ? (old?.next ?? 0) : 0;
  return from <= number && (now?.next ?? 0) > number;
}

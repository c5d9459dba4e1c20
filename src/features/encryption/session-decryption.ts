/** Decrypts one stanza with one person's sessions, and stores the new session state. */
import { createHash } from 'node:crypto';
import type { Protection } from '../../model/messages/chat';
import { withUsed, type OwnKeys } from '../../omemo/own-keys';
import { Repeat, type Meter } from '../../omemo/ratchet';
import { open, type Opened, type Session, type Wrapped } from '../../omemo/sessions';
import { isUsable, type DeviceTrust } from './device-trust';
import type { Encrypted, Peer } from './omemo-xml';
import type { Writer } from './senders';
import type { StrangerKeys } from './stranger-keys';
import { sessionsName, type Vault } from './vault';

export interface SessionParts {
  vault: Vault;
  trust: DeviceTrust;
  strangers: StrangerKeys;
}

export interface Decrypted extends Pick<Opened, 'content' | 'wantsAnswer'> {
  peer: Peer;
  /** Stores the advanced ratchet. Nothing changes before this call, which may still throw. */
  commit(heardAt: number): Protection;
}

/** Throws `Repeat` if the message's key has been used, and another error if it cannot be read. */
export function decryptFrom(
  parts: SessionParts,
  keys: OwnKeys,
  encrypted: Encrypted,
  { address, isVouchedFor, isMember }: Writer,
): Decrypted {
  const { vault, trust, strangers } = parts;
  const peer = { address, id: encrypted.sender, version: encrypted.version };
  const isStranger = !isMember && strangers.isStranger(address);
  const meter = isStranger || !isVouchedFor ? strangers.meterFor(address) : undefined;
  const { moved, ...opened } = tryEachKey(parts, keys, peer, encrypted, meter);
  const { fingerprint, usedPreKey } = opened;
  const isNewKey = !trust.keyring(address).trust[fingerprint];
  if (isNewKey && !isVouchedFor) throw new Error('Nobody vouches for this key.');
  // Legacy OMEMO does not encrypt the sender's address, so a server can pass a first message off as anyone's.
  if (isNewKey && trust.isVerifiedForAnyone(fingerprint)) throw new Error("It is another's key.");
  if (usedPreKey !== undefined && !trust.hasRoomFor(address)) throw new Error('Too many devices.');

  function commit(heardAt: number): Protection {
    vault.set(
      sessionsName(peer),
      isStranger ? strangers.fit(peer, opened.sessions) : opened.sessions,
    );
    if (moved) {
      const name = sessionsName(moved[0]);
      vault.set(name, vault.get(name)?.filter((one) => one !== moved[1]) ?? []);
    }
    if (usedPreKey !== undefined) vault.set('own', withUsed(keys, usedPreKey));
    const level = trust.recordKey(peer, fingerprint, { heardAt, isStranger });
    if (isStranger) strangers.count(address);
    const keyDigest = createHash('sha256').update(fingerprint).digest('base64url').slice(0, 20);
    return {
      encryption: isUsable(level) ? 'omemo' : 'omemo-untrusted',
      encryptedBy: { address, keyDigest, ...(level === 'verified' && { isVerified: true }) },
    };
  }
  return { peer, content: opened.content, wantsAnswer: opened.wantsAnswer, commit };
}

function tryEachKey(
  parts: SessionParts,
  keys: OwnKeys,
  peer: Peer,
  { keys: wrapped, payload, iv }: Encrypted,
  meter: Meter | undefined,
): Opened & { moved?: [Peer, Session] } {
  let failure: unknown;
  for (const key of wrapped) {
    try {
      const moved = findMisfiled(parts, peer, key);
      const sessions = [
        ...(parts.vault.get(sessionsName(peer)) ?? []),
        ...(moved ? [moved[1]] : []),
      ];
      const opened = open(peer.version, keys, sessions, { ...key, payload, iv }, Date.now(), meter);
      return { ...opened, moved };
    } catch (error) {
      if (!(failure instanceof Repeat)) failure = error;
    }
  }
  throw failure;
}

/** A device id is not authenticated, so the same key exchange may already be stored under another id. */
function findMisfiled(
  { vault, trust }: SessionParts,
  peer: Peer,
  { data, isExchange }: Wrapped,
): [Peer, Session] | undefined {
  const { version, address } = peer;
  const baseKey = isExchange && version.readExchange(data)[0].baseKey;
  for (const name of isExchange ? Object.keys(trust.keyring(address).devices) : []) {
    const other = { ...peer, id: Number(name.split(' ')[1]) };
    const session = vault.get(sessionsName(other))?.find((one) => one.exchange.baseKey === baseKey);
    if (session && other.id !== peer.id) return [other, session];
  }
  return undefined;
}

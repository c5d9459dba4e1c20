/** The stage on the way in after which an encrypted message is like any other. With XEP-0380, version 0.4. */
import { createHash } from 'node:crypto';
import { HALT } from '../handlers/dispatcher';
import type { Unreadable } from '../model/encryption';
import { splitOccupant } from '../model/room';
import { withUsed, type OwnKeys } from '../omemo/own-keys';
import { Repeat } from '../omemo/ratchet';
import { open, type Opened, type Session, type Wrapped } from '../omemo/sessions';
import { V2, VERSIONS } from '../omemo/versions';
import type { Message } from '../stanza/message';
import { isUsable, type DeviceTrust } from './device-trust';
import { STAGES, type Envelope } from './envelope';
import type { FeatureContext } from './feature';
import { asReflected, EME_NS, emptied, fromBody, fromEnvelope } from './omemo-content';
import { readEncrypted, type Encrypted, type Peer } from './omemo-xml';
import type { Rooms } from './rooms';
import type { Vault } from './vault';

const SCHEMES = new Map([
  ['urn:xmpp:otr:0', 'OTR'],
  ['jabber:x:encrypted', 'Legacy OpenPGP'],
  ['urn:xmpp:openpgp:0', 'OpenPGP for XMPP'],
  ['urn:xmpp:omemo:1', 'OMEMO 1'],
]);
const MOST_SPENT = 1000;

export const sessionsName = ({ address, version, id }: Peer): `sessions ${string}` =>
  `sessions ${address} ${version.name} ${id}`;

export interface DecryptingParts {
  vault: Vault;
  trust: DeviceTrust;
  rooms: Rooms;
  /** What this device has just sent to a room by way of no outbox, by its id. */
  sentAside: Map<string, Message>;
  /** An encrypted message has come for the first time, readable or not. */
  onEncrypted(envelope: Envelope): void;
  onHeard(peer: Peer, wantsAnswer: boolean, isInRoom: boolean): void;
}

function otherScheme({ element, body = '' }: Message): string | undefined {
  const { namespace, name } = element.getChild('encryption', EME_NS)?.attrs ?? {};
  const inside = element
    .getChildElements()
    .flatMap((child) => SCHEMES.get(child.getNS() ?? '') ?? []);
  const stated = namespace && (SCHEMES.get(namespace) ?? (name ?? namespace).slice(0, 60));
  return stated || (body.startsWith('?OTR:') ? 'OTR' : inside[0]);
}

export function decrypting(context: FeatureContext, parts: DecryptingParts): void {
  const { vault, trust, rooms } = parts;
  const own = context.connection.jid;

  function become(envelope: Envelope, message: Message): void {
    Object.assign(envelope, { message, element: message.element });
  }

  /** With no reason, it has been read before, and serves only to tell where its stored copy belongs. */
  function giveUp(envelope: Envelope, unreadable?: Unreadable): void {
    become(envelope, emptied(envelope.message));
    envelope.details.unreadable = unreadable ?? { why: 'failed' };
    envelope.isOnlyCopy = !unreadable;
  }

  function senderOf({ direction, sender, senderAddress }: Envelope): string | undefined {
    if (direction === 'out') return own.toString();
    const [bare, nick] = splitOccupant(sender);
    return (
      senderAddress ?? (nick === undefined ? bare : rooms.get(bare)?.occupants.get(nick)?.address)
    );
  }

  /** Nothing proves the id that a device gives, so its exchange may have come under another before. */
  function misfiled(peer: Peer, { data, isExchange }: Wrapped): [Peer, Session] | undefined {
    const { version, address } = peer;
    const baseKey = isExchange && version.readExchange(data)[0].baseKey;
    for (const name of isExchange ? Object.keys(trust.keyring(address).devices) : []) {
      const other = { ...peer, id: Number(name.split(' ')[1]) };
      const session = vault
        .get(sessionsName(other))
        ?.find((one) => one.exchange.baseKey === baseKey);
      if (session && other.id !== peer.id) return [other, session];
    }
    return undefined;
  }

  function openAny(
    keys: OwnKeys,
    peer: Peer,
    { keys: wrapped, payload, iv }: Encrypted,
  ): Opened & { moved?: [Peer, Session] } {
    let failure: unknown;
    for (const key of wrapped) {
      try {
        const moved = misfiled(peer, key);
        const sessions = [...(vault.get(sessionsName(peer)) ?? []), ...(moved ? [moved[1]] : [])];
        return {
          ...open(peer.version, keys, sessions, { ...key, payload, iv }, Date.now()),
          moved,
        };
      } catch (error) {
        if (!(failure instanceof Repeat)) failure = error;
      }
    }
    throw failure;
  }

  /** Nothing is kept until all of it has proved sound. */
  function read(envelope: Envelope, keys: OwnKeys, encrypted: Encrypted, address: string): void {
    const {
      version,
      sender: id,
      keys: [first],
    } = encrypted;
    const peer = { address, id, version };
    const digest = createHash('sha256')
      .update(first?.data ?? '')
      .update(encrypted.payload ?? '')
      .digest('base64')
      .slice(0, 12);
    const spent = vault.get('spent') ?? [];
    if (spent.includes(digest)) throw new Repeat();
    const { sessions, fingerprint, content, usedPreKey, wantsAnswer, moved } = openAny(
      keys,
      peer,
      encrypted,
    );

    const { message, conversation, inRoom, direction } = envelope;
    const [other, nick] = splitOccupant(conversation);
    const to = inRoom || direction === 'out' ? [other] : [own.toString(), ...(nick ? [other] : [])];
    const inside =
      content &&
      (version === V2
        ? fromEnvelope(message, content, { from: address, to })
        : fromBody(message, content));

    if (usedPreKey !== undefined && !trust.hasRoomFor(address))
      throw new Error('Too many devices.');
    vault.set(sessionsName(peer), sessions);
    if (moved) {
      const name = sessionsName(moved[0]);
      vault.set(name, vault.get(name)?.filter((one) => one !== moved[1]) ?? []);
    }
    if (usedPreKey !== undefined) vault.set('own', withUsed(keys, usedPreKey));
    const isTrusted = isUsable(trust.meet(peer, fingerprint, envelope.time));
    parts.onHeard(peer, wantsAnswer, inRoom !== undefined);
    // A message is known again by its stored copy. An empty one, a reaction or a retraction has none.
    if (
      !inside?.body ||
      inside.element
        .getChildElements()
        .some(({ name }) => ['retract', 'reactions', 'apply-to'].includes(name))
    )
      vault.set('spent', [...spent, digest].slice(-MOST_SPENT));
    if (!inside) return;
    become(envelope, inside);
    envelope.details.encryption = isTrusted ? 'omemo' : 'omemo-untrusted';
    parts.onEncrypted(envelope);
  }

  function take(envelope: Envelope, all: Encrypted[], keys: OwnKeys | undefined): void {
    const encrypted = all.find((one) => one.keys.length > 0);
    // Someone who wrote privately in a room may have left it since.
    const address =
      senderOf(envelope) ??
      (encrypted && !envelope.inRoom
        ? trust.ownerOf({ ...encrypted, id: encrypted.sender })
        : undefined);
    if (all[0]?.sender === keys?.device && (address ?? own.toString()) === own.toString()) {
      const sent = parts.sentAside.get(envelope.ids.originId ?? '');
      if (!sent) return giveUp(envelope);
      envelope.details.encryption = 'omemo';
      return become(envelope, asReflected(sent, envelope.message));
    }
    let why: Unreadable['why'] = 'failed';
    if (!keys || !encrypted) {
      const hadOtherKeys = ![undefined, keys?.device].includes(context.stored.memory.ownDeviceId);
      const isEarlier =
        envelope.source === 'old' ||
        (!hadOtherKeys && envelope.time < (keys?.madeAt ?? envelope.arrivedAt));
      why = isEarlier ? 'earlier' : 'not-for-this-device';
    } else if (address !== undefined) {
      try {
        return read(envelope, keys, encrypted, address);
      } catch (error) {
        if (error instanceof Repeat) return giveUp(envelope);
        if (envelope.source === 'live')
          context.log.info(`A message from ${JSON.stringify(address)} could not be decrypted.`);
      }
    }
    giveUp(envelope, { why });
    if (all.some(({ payload }) => payload)) parts.onEncrypted(envelope);
  }

  context.envelopes.on(
    'message',
    (envelope) => {
      const { message, element } = envelope;
      if (message.isError) return undefined;
      const keys = vault.get('own');
      const all = VERSIONS.flatMap(
        (version) => readEncrypted(version, element, { jid: own, id: keys?.device }) ?? [],
      );
      if (all.length === 0) {
        const scheme = otherScheme(message);
        if (scheme) giveUp(envelope, { why: 'other-scheme', scheme });
        return undefined;
      }
      take(envelope, all, keys);
      // An empty one only moves a ratchet on.
      return all.some(({ payload }) => payload) ? undefined : HALT;
    },
    STAGES.decrypt,
  );
}

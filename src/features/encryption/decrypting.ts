/** The stage on the way in after which an encrypted message is like any other. With XEP-0380, version 0.4. */
import { HALT } from '../../handlers/dispatcher';
import type { Unreadable } from '../../model/encryption/encryption';
import type { Protection } from '../../model/messages/chat';
import type { OwnKeys } from '../../omemo/own-keys';
import { Repeat } from '../../omemo/ratchet';
import { V2, VERSIONS } from '../../omemo/versions';
import type { Message } from '../../stanza/message';
import { STAGES, type Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import type { Rooms } from '../rooms/rooms';
import { emptied, fromBody, fromEnvelope, fromSent, type Accepted } from './decrypted-message';
import { writeKept } from './kept-envelopes';
import { EME_NS, type Inside } from './omemo-content';
import { readEncrypted, type Encrypted, type Peer } from './omemo-xml';
import type { OwnDevice } from './own-device';
import { receivedDigest, sentDigest, type SeenCiphertexts } from './seen-ciphertexts';
import { writersOf, type Writer } from './senders';
import { decryptFrom, type OpeningParts } from './session-decryption';
import { OverShare } from './stranger-keys';
import { sessionsName } from './vault';

const SCHEMES = new Map([
  ['urn:xmpp:otr:0', 'OTR'],
  ['jabber:x:encrypted', 'Legacy OpenPGP'],
  ['urn:xmpp:openpgp:0', 'OpenPGP for XMPP'],
  ['urn:xmpp:omemo:1', 'OMEMO 1'],
]);

/** What this device has sent by way of no outbox, as it was before it was encrypted. */
export interface SentNow {
  conversation: string;
  message: Message;
  inside: Inside;
  /** The older version had no way to encrypt it. */
  wasClear: boolean;
}

export interface DecryptingParts extends OpeningParts {
  rooms: Rooms;
  device: OwnDevice;
  seen: SeenCiphertexts;
  /** By id, until it has come back. */
  sentNow: Map<string, SentNow>;
  /** An encrypted message has come for the first time, readable or not. */
  onEncrypted(envelope: Envelope, isFromStranger: boolean): void;
  onHeard(peer: Peer, wantsAnswer: boolean, isMember: boolean): void;
  onUnreadable(peer: Peer, isMember: boolean): void;
  /** This device has encrypted something that it does not remember. */
  onForgotten(): void;
}

function otherScheme({ element, body = '' }: Message): string | undefined {
  const { namespace, name } = element.getChild('encryption', EME_NS)?.attrs ?? {};
  const inside = element
    .getChildElements()
    .flatMap((child) => SCHEMES.get(child.getNS() ?? '') ?? []);
  const stated = namespace && (SCHEMES.get(namespace) ?? (name ?? namespace).slice(0, 60));
  return stated || (body.startsWith('?OTR:') ? 'OTR' : inside[0]);
}

/** From here on, nothing leads back to the outer stanza. */
function become(envelope: Envelope, accepted: Accepted, details: Envelope['details']): void {
  Object.assign(envelope, accepted, { element: accepted.message.element, details });
}

/** With no reason, it has been read before, and serves only to tell where its stored copy belongs. */
function giveUp(envelope: Envelope, why?: Unreadable): void {
  become(
    envelope,
    { message: emptied(envelope.message) },
    { unreadable: why ?? { why: 'failed' } },
  );
  envelope.isOnlyCopy = !why || envelope.keptAs !== undefined;
}

export function decrypting(context: FeatureContext, parts: DecryptingParts): void {
  const { vault, trust, rooms, seen, strangers } = parts;
  const { jid } = context.connection;
  const own = jid.toString();

  /** The digests do not go back for ever, and what is older than they are has most likely been read. */
  const isTooOldToTell = ({ place, inRoom, time }: Envelope): boolean =>
    (place !== undefined || inRoom?.isReplay === true) && !seen.covers(time);

  function takeSent(envelope: Envelope): boolean {
    const id = envelope.ids.originId ?? envelope.ids.id ?? '';
    const sent = envelope.direction === 'out' ? parts.sentNow.get(id) : undefined;
    if (sent?.conversation !== envelope.conversation) return false;
    parts.sentNow.delete(id);
    const details: Protection = { encryption: 'omemo' };
    if (sent.wasClear) details.hasClearReferences = true;
    become(envelope, { ...fromSent(envelope.message, sent.message), inside: sent.inside }, details);
    return true;
  }

  /** A device cannot decrypt what it wrote itself. */
  function takeOwn(envelope: Envelope, all: Encrypted[]): void {
    const digests = all.filter(({ payload }) => payload).map(sentDigest);
    if (digests.every((one) => seen.has(one)) || isTooOldToTell(envelope)) return giveUp(envelope);
    for (const digest of digests) seen.add(digest, envelope.time);
    parts.onForgotten();
    giveUp(envelope, { why: 'failed' });
  }

  /** Nothing is kept until all of it has proved sound. */
  function read(envelope: Envelope, keys: OwnKeys, encrypted: Encrypted, writer: Writer): void {
    const decrypted = decryptFrom(parts, keys, encrypted, writer);
    const { peer, content, wantsAnswer } = decrypted;
    const isV2 = encrypted.version === V2;
    const accepted =
      content &&
      (isV2 ? fromEnvelope(envelope, content, peer.address, jid) : fromBody(envelope, content));
    const protection = decrypted.keep(envelope.time);
    seen.add(receivedDigest(encrypted), envelope.time);
    parts.onHeard(peer, wantsAnswer, writer.isMember);
    if (!accepted) return;

    if (!isV2) protection.hasClearReferences = true;
    if (!trust.mayGoBy(accepted.sender ?? envelope.sender, protection)) {
      protection.encryption = 'omemo-untrusted';
    }
    become(envelope, accepted, protection);
    if (envelope.keptAs !== undefined)
      envelope.changes.push({ kind: 'decrypted', id: envelope.keptAs });
    parts.onEncrypted(envelope, !writer.isMember && strangers.isStranger(peer.address));
  }

  /** False if it could not be read. */
  function tryWriters(
    envelope: Envelope,
    keys: OwnKeys,
    encrypted: Encrypted,
    writers: Writer[],
  ): boolean {
    for (const writer of writers) {
      const { address, isMember } = writer;
      const peer = { address, id: encrypted.sender, version: encrypted.version };
      // It holds no more than a key exchange, which their next message repeats.
      const isStranger = !isMember && strangers.isStranger(address);
      if (!encrypted.payload && isStranger && !vault.get(sessionsName(peer))) continue;
      try {
        read(envelope, keys, encrypted, writer);
        return true;
      } catch (error) {
        if (error instanceof Repeat && isTooOldToTell(envelope)) return (giveUp(envelope), true);
        if (writer.isVouchedFor && envelope.source !== 'old') parts.onUnreadable(peer, isMember);
        const why =
          error instanceof OverShare
            ? 'was past the limit for strangers'
            : 'could not be decrypted';
        if (envelope.source === 'live')
          context.log.info(`A message from ${JSON.stringify(address)} ${why}.`);
      }
    }
    return false;
  }

  function take(envelope: Envelope, all: Encrypted[], keys: OwnKeys | undefined): void {
    const encrypted = all.find((one) => one.keys.length > 0);
    const first = (encrypted ?? all[0]) as Encrypted;
    const writers = writersOf(envelope, first, { own, rooms, trust });
    const isOwn = envelope.direction === 'out' || writers[0]?.address === own;
    if (first.sender === keys?.device && isOwn) return takeOwn(envelope, all);
    if (first.sender === keys?.device && !writers[0]?.isVouchedFor) return giveUp(envelope);

    let why: Unreadable['why'] = 'failed';
    if (keys && encrypted) {
      if (seen.has(receivedDigest(encrypted))) return giveUp(envelope);
      if (tryWriters(envelope, keys, encrypted, writers)) return;
    } else {
      const away = parts.device.formerIds();
      const devices = away.filter((id) =>
        VERSIONS.some(
          (version) => readEncrypted(version, envelope.element, { jid, id })?.keys.length,
        ),
      );
      if (devices.length > 0) envelope.keep = { devices, kept: writeKept(envelope) };
      const hadOtherKeys = ![undefined, keys?.device].includes(context.stored.memory.ownDeviceId);
      const isEarlier =
        envelope.source === 'old' ||
        (!hadOtherKeys && envelope.time < (keys?.madeAt ?? envelope.arrivedAt));
      why = isEarlier && !envelope.keep ? 'earlier' : 'not-for-this-device';
    }
    giveUp(envelope, { why });
    if (!all.some(({ payload }) => payload)) return;
    const isKnown = writers.some((one) => one.isMember || !strangers.isStranger(one.address));
    parts.onEncrypted(envelope, !isKnown && !rooms.get(envelope.conversation));
  }

  context.envelopes.on(
    'message',
    (envelope) => {
      const { message, element } = envelope;
      if (message.isError || takeSent(envelope)) return undefined;
      const keys = vault.get('own');
      const all = VERSIONS.flatMap(
        (version) => readEncrypted(version, element, { jid, id: keys?.device }) ?? [],
      );
      if (all.length === 0) {
        const scheme = otherScheme(message);
        if (scheme) giveUp(envelope, { why: 'other-scheme', scheme });
        return undefined;
      }
      take(envelope, all, keys);
      // An empty one only moves a ratchet on. If it has not become another message, it goes no further.
      const hasContent = all.some(({ payload }) => payload) && envelope.message !== message;
      return hasContent ? undefined : HALT;
    },
    STAGES.decrypt,
  );
}

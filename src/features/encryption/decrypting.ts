/** The inbox stage that decrypts messages for all later stages. With XEP-0380, version 0.4. */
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
import { emptyCopy, fromBody, fromEnvelope, fromSent, type Accepted } from './decrypted-message';
import { writeKept } from './kept-envelopes';
import { EME_NS, type Inside } from './omemo-content';
import { readEncrypted, type Encrypted, type Peer } from './omemo-xml';
import type { OwnDevice } from './own-device';
import { receivedDigest, sentDigest, type SeenCiphertexts } from './seen-ciphertexts';
import { writersOf, type Writer } from './senders';
import { decryptFrom, type SessionParts } from './session-decryption';
import { QuotaExceeded } from './stranger-keys';
import { sessionsName } from './vault';

const SCHEMES = new Map([
  ['urn:xmpp:otr:0', 'OTR'],
  ['jabber:x:encrypted', 'Legacy OpenPGP'],
  ['urn:xmpp:openpgp:0', 'OpenPGP for XMPP'],
  ['urn:xmpp:omemo:1', 'OMEMO 1'],
]);

/** The plaintext of a message that this device sent with `sendNow`, bypassing the outbox. */
export interface SentNow {
  conversation: string;
  message: Message;
  inside: Inside;
  /** The message was sent in clear, because legacy OMEMO could not encrypt it. */
  wasClear: boolean;
}

export interface DecryptingParts extends SessionParts {
  rooms: Rooms;
  device: OwnDevice;
  seen: SeenCiphertexts;
  /** By message id, until the message's echo arrives. */
  sentNow: Map<string, SentNow>;
  /** An encrypted message has arrived for the first time, whether or not it could be decrypted. */
  onEncrypted(envelope: Envelope, isFromStranger: boolean): void;
  onDecrypted(peer: Peer, wantsAnswer: boolean, isMember: boolean): void;
  onUnreadable(peer: Peer, isMember: boolean): void;
  /** The server has a message from this device that the stored keys have no record of. */
  onRollback(): void;
}

function otherScheme({ element, body = '' }: Message): string | undefined {
  const { namespace, name } = element.getChild('encryption', EME_NS)?.attrs ?? {};
  const inside = element
    .getChildElements()
    .flatMap((child) => SCHEMES.get(child.getNS() ?? '') ?? []);
  const stated = namespace && (SCHEMES.get(namespace) ?? (name ?? namespace).slice(0, 60));
  return stated || (body.startsWith('?OTR:') ? 'OTR' : inside[0]);
}

/** After this call, no handler can reach the outer stanza. */
function setContent(envelope: Envelope, accepted: Accepted, details: Envelope['details']): void {
  Object.assign(envelope, accepted, { element: accepted.message.element, details });
}

/** Without `why`, the message is a duplicate, and only supplies the position of its stored copy. */
function giveUp(envelope: Envelope, why?: Unreadable): void {
  setContent(
    envelope,
    { message: emptyCopy(envelope.message) },
    { unreadable: why ?? { why: 'failed' } },
  );
  envelope.isOnlyCopy = !why || envelope.keptAs !== undefined;
}

export function decrypting(context: FeatureContext, parts: DecryptingParts): void {
  const { vault, trust, rooms, seen, strangers } = parts;
  const { jid } = context.connection;
  const own = jid.toString();

  /** Old digests are dropped. A message from before the oldest digest has most likely been decrypted. */
  const predatesDigests = ({ place, inRoom, time }: Envelope): boolean =>
    (place !== undefined || inRoom?.isReplay === true) && !seen.covers(time);

  function handleSent(envelope: Envelope): boolean {
    const id = envelope.ids.originId ?? envelope.ids.id ?? '';
    const sent = envelope.direction === 'out' ? parts.sentNow.get(id) : undefined;
    if (sent?.conversation !== envelope.conversation) return false;
    parts.sentNow.delete(id);
    const details: Protection = { encryption: 'omemo' };
    if (sent.wasClear) details.hasClearReferences = true;
    setContent(
      envelope,
      { ...fromSent(envelope.message, sent.message), inside: sent.inside },
      details,
    );
    return true;
  }

  /** A device cannot decrypt what it wrote itself. */
  function handleOwn(envelope: Envelope, all: Encrypted[]): void {
    const digests = all.filter(({ payload }) => payload).map(sentDigest);
    if (digests.every((one) => seen.has(one)) || predatesDigests(envelope)) return giveUp(envelope);
    for (const digest of digests) seen.add(digest, envelope.time);
    parts.onRollback();
    giveUp(envelope, { why: 'failed' });
  }

  /** Stores nothing until the whole message has passed every check. */
  function read(envelope: Envelope, keys: OwnKeys, encrypted: Encrypted, writer: Writer): void {
    const decrypted = decryptFrom(parts, keys, encrypted, writer);
    const { peer, content, wantsAnswer } = decrypted;
    const isV2 = encrypted.version === V2;
    const accepted =
      content &&
      (isV2 ? fromEnvelope(envelope, content, peer.address, jid) : fromBody(envelope, content));
    const protection = decrypted.commit(envelope.time);
    seen.add(receivedDigest(encrypted), envelope.time);
    parts.onDecrypted(peer, wantsAnswer, writer.isMember);
    if (!accepted) return;

    if (!isV2) protection.hasClearReferences = true;
    if (!trust.mayUseNick(accepted.sender ?? envelope.sender, protection)) {
      protection.encryption = 'omemo-untrusted';
    }
    setContent(envelope, accepted, protection);
    if (envelope.keptAs !== undefined)
      envelope.changes.push({ kind: 'decrypted', id: envelope.keptAs });
    parts.onEncrypted(envelope, !writer.isMember && strangers.isStranger(peer.address));
  }

  /** False if the message could not be decrypted. */
  function tryWriters(
    envelope: Envelope,
    keys: OwnKeys,
    encrypted: Encrypted,
    writers: Writer[],
  ): boolean {
    for (const writer of writers) {
      const { address, isMember } = writer;
      const peer = { address, id: encrypted.sender, version: encrypted.version };
      // Without a payload it holds only a key exchange, which the stranger's next message repeats.
      const isStranger = !isMember && strangers.isStranger(address);
      if (!encrypted.payload && isStranger && !vault.get(sessionsName(peer))) continue;
      try {
        read(envelope, keys, encrypted, writer);
        return true;
      } catch (error) {
        if (error instanceof Repeat && predatesDigests(envelope)) return (giveUp(envelope), true);
        if (writer.isVouchedFor && envelope.source !== 'old') parts.onUnreadable(peer, isMember);
        const why =
          error instanceof QuotaExceeded
            ? 'was past the limit for strangers'
            : 'could not be decrypted';
        if (envelope.source === 'live')
          context.log.info(`A message from ${JSON.stringify(address)} ${why}.`);
      }
    }
    return false;
  }

  function handleEncrypted(envelope: Envelope, all: Encrypted[], keys: OwnKeys | undefined): void {
    const encrypted = all.find((one) => one.keys.length > 0);
    const first = (encrypted ?? all[0]) as Encrypted;
    const writers = writersOf(envelope, first, { own, rooms, trust });
    const isOwn = envelope.direction === 'out' || writers[0]?.address === own;
    if (first.sender === keys?.device && isOwn) return handleOwn(envelope, all);
    if (first.sender === keys?.device && !writers[0]?.isVouchedFor) return giveUp(envelope);

    let why: Unreadable['why'] = 'failed';
    if (keys && encrypted) {
      if (seen.has(receivedDigest(encrypted))) return giveUp(envelope);
      if (tryWriters(envelope, keys, encrypted, writers)) return;
    } else {
      const formerIds = parts.device.formerIds();
      const devices = formerIds.filter((id) =>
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
      if (message.isError || handleSent(envelope)) return undefined;
      const keys = vault.get('own');
      const all = VERSIONS.flatMap(
        (version) => readEncrypted(version, element, { jid, id: keys?.device }) ?? [],
      );
      if (all.length === 0) {
        const scheme = otherScheme(message);
        if (scheme) giveUp(envelope, { why: 'other-scheme', scheme });
        return undefined;
      }
      handleEncrypted(envelope, all, keys);
      // An empty message only advances a ratchet. It stops here, as does any that was not replaced.
      const hasContent = all.some(({ payload }) => payload) && envelope.message !== message;
      return hasContent ? undefined : HALT;
    },
    STAGES.decrypt,
  );
}

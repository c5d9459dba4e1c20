import type { Direction, MessageDetails } from '../model/messages/chat';
import type {
  ArchivePlace,
  Change,
  InRoom,
  OutboxItem,
  Reference,
  WireIds,
} from '../model/storage/change';
import type { Jid } from '../stanza/addresses/jid';
import { Message } from '../stanza/message';
import { isStanza } from '../stanza/stanza';
import type { Element } from '../stanza/xml/element';

export const FORWARD_NS = 'urn:xmpp:forward:0';

/** A message that its source has checked and unwrapped. */
export interface Envelope {
  /**
   * `carbon`: another device sent or received the message just now. `missed`: it arrived while this
   * device was offline. `old`: it is from before this device was set up.
   */
  source: 'live' | 'carbon' | 'missed' | 'old';
  /** The other side's bare address, a room's, or an occupant's. */
  conversation: string;
  /** The sender's bare address, or an occupant's. */
  sender: string;
  /** An occupant's real address, if the room reveals it. */
  senderAddress?: string;
  /** The message was decrypted before, so this duplicate can only add to the stored copy. */
  isOnlyCopy?: boolean;
  /** The message needs the missing keys of one of these devices. `kept` is its serialised envelope. */
  keep?: { devices: number[]; kept: string };
  /** For an envelope that was read back from `kept`: the id of its placeholder message. */
  keptAs?: string;
  /** Facts about the stanza that its sender put inside the encryption. */
  inside?: { writtenAt?: number; targetOriginId?: string };
  direction: Direction;
  /** When the message was sent, as far as is known. */
  time: number;
  arrivedAt: number;
  place?: ArchivePlace;
  ids: WireIds;
  /** Set for a message to everyone in a room. */
  inRoom?: InRoom;
  message: Message;
  /** The message's element, for guards that look into it. */
  element: Element;
  /** What features have parsed from the message, to be stored with its text. */
  details: MessageDetails;
  /** The changes that features have derived from the message. They reach the disk together. */
  changes: Change[];
}

export interface Leaving {
  item: OutboxItem;
  message: Message;
}

/** The order in which features see an envelope. */
export const STAGES = {
  /** For a feature that changes which conversation a message belongs to. */
  address: { priority: 4 },
  decrypt: { priority: 3 },
  /** For a feature that removes fallback text from the body. */
  fallback: { priority: 2 },
  details: { priority: 1 },
  text: { priority: 0 },
  /** For a feature that changes what the text means. */
  meaning: { priority: -1 },
} as const;

/** `undefined` for a room's message, and for one that is not the account's or has no readable address. */
export function toEnvelope(
  message: Message,
  own: Jid,
  known: Pick<Envelope, 'source' | 'ids' | 'place'>,
  stamp?: number,
): Envelope | undefined {
  const { from, to } = message;
  if (message.isGroupchat || (message.attr('from') !== undefined && !from)) return undefined;
  // The server omits `from` on its own messages, and on copies of what the user sent.
  const isOwn = from
    ? own.equals(from.bare)
    : known.source !== 'live' && to && !own.equals(to.bare);
  if (isOwn && message.attr('to') !== undefined && !to) return undefined;

  const sender = isOwn ? own.toString() : (from?.bare.toString() ?? own.domain);
  const conversation = isOwn ? (to?.bare ?? own).toString() : sender;
  const { source, ids, place } = known;
  const direction = isOwn ? 'out' : 'in';
  return wrap(message, { source, ids, place, conversation, sender, direction }, stamp);
}

export function wrap(
  message: Message,
  known: Omit<Envelope, 'time' | 'arrivedAt' | 'message' | 'element' | 'details' | 'changes'>,
  stamp?: number,
): Envelope {
  const arrivedAt = Date.now();
  const latest = stamp ?? arrivedAt;
  const own = {
    time: Math.min(message.delay?.stamp.getTime() ?? latest, latest),
    arrivedAt,
    message,
    element: message.element,
    details: {},
    changes: [],
  };
  return Object.assign(own, known);
}

/** The message inside a `<forwarded/>` (XEP-0297). */
export function forwardedMessage(forwarded: Element | undefined): Message | undefined {
  const inner = forwarded?.getChildElements().find((element) => isStanza(element, 'message'));
  return inner && Message.from(inner);
}

/** In notes to oneself, the user is the other side too. */
export function isFromTheOtherSide({ sender, conversation }: Envelope): boolean {
  return sender === conversation;
}

/** The envelope's fields for a change that refers to another message. */
export function referenceIn(
  { conversation, direction, place, inRoom, details, inside, ids }: Envelope,
  target: string,
): Reference {
  const { encryption, encryptedBy, hasClearReferences } = details;
  const protection = { encryption, encryptedBy, hasClearReferences };
  const { targetOriginId } = inside ?? {};
  const wireId = direction === 'out' ? ids.id : undefined;
  return { conversation, direction, place, inRoom, target, targetOriginId, wireId, ...protection };
}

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
   * `carbon`: another device sent or received it just now. `missed`: it came while this device was
   * away. `old`: it is from before this device's time.
   */
  source: 'live' | 'carbon' | 'missed' | 'old';
  /** The other side's bare address, a room's, or an occupant's. */
  conversation: string;
  /** The sender's bare address, or an occupant's. */
  sender: string;
  /** An occupant's own address, if the room has told it. */
  senderAddress?: string;
  /** It was encrypted and has been read before, so it can only add to the copy that is stored. */
  isOnlyCopy?: boolean;
  /** It cannot be decrypted until the keys of one of these devices are back. `kept` brings it in again. */
  keep?: { devices: number[]; kept: string };
  /** It was kept so, and this is the id of the note that stands for it. */
  keptAs?: string;
  /** What its sender has encrypted with it about the stanza itself. */
  inside?: { writtenAt?: number; targetOriginId?: string };
  direction: Direction;
  /** When it was sent, as far as anyone says. */
  time: number;
  arrivedAt: number;
  place?: ArchivePlace;
  ids: WireIds;
  /** It was said to everyone in a room. */
  inRoom?: InRoom;
  message: Message;
  /** The message's element, for guards that look into it. */
  element: Element;
  /** What features have read out of it, to be stored with its text. */
  details: MessageDetails;
  /** What the features have made of it. These reach the disk together. */
  changes: Change[];
}

export interface Leaving {
  item: OutboxItem;
  message: Message;
}

/** The order in which features see an envelope. */
export const STAGES = {
  /** For a feature that changes which conversation it belongs to. */
  address: { priority: 4 },
  decrypt: { priority: 3 },
  /** For a feature that takes out of the body what was put there for other clients. */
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
  // The server leaves out its own address when it speaks, and the user's when it copies what they sent.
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

/** What a change about another message takes from its envelope. */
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

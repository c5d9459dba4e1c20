import { filesIn } from '../../model/files/files';
import { describeCall, toCall, type StoredCall } from '../../model/messages/call';
import type {
  ChatMessage,
  Direction,
  MessageDetails,
  MessageKind,
  MessageStatus,
  MessageVersion,
  Reply,
} from '../../model/messages/chat';
import type { WireIds } from '../../model/storage/change';
import { segmentFile } from '../storage/schema';
import { countReactions } from './reaction-sets';

/** A message's key is its segment's number times this, plus a count. */
export const KEYS_PER_SEGMENT = 1_000_000;

export function segmentOf(key: number): number {
  return Math.floor(key / KEYS_PER_SEGMENT);
}

export function fileOf(key: number): string {
  return segmentFile(segmentOf(key));
}

/** Where a message stands in its conversation: by time, then by the order within that time. */
export interface Place {
  at: number;
  seq: number;
  key: number;
}

export function comparePlaces(a: Place, b: Place): number {
  return a.at - b.at || a.seq - b.seq || a.key - b.key;
}

/** A `seq` from here up is provisional: the server's archive has not yet said where the row goes. */
export const PROVISIONAL = 2 ** 40;

/** What one stanza said: a message as it was first sent, or one correction of it. */
export interface Version extends Place {
  sent_at: number;
  status: MessageStatus;
  failure: string | null;
  /** The `seq` of its last copy in the server's archive. A retry makes a second one. */
  last_seq: number | null;
  wire_id: string | null;
  origin_id: string | null;
  stanza_id: string | null;
  body: string;
  details: string | null;
}

/** Its body, status and formatting are those of its latest version; the rest is the original's. */
export interface MessageRow extends Version {
  conversation: string;
  sender: string;
  direction: Direction;
  type: MessageKind;
  unread: number;
  /** It has arrived as news, not only as old history. */
  heard: number;
  edited: number;
  mention: number;
  /** The other side has read up to here. */
  seen: number;
  reactions: string | null;
  /** In a room, who may correct it. */
  author: string | null;
  subject: string | null;
  parts: string | null;
  extra: string | null;
}

export interface StoredReply extends Reply {
  /** The quoted message's key, once it is settled which one is meant. */
  key?: number;
  /** In a room, whose message it says that it quotes, unless a stanza id has settled that. */
  sender?: string;
}

export interface StoredDetails extends MessageDetails {
  reply?: StoredReply;
  call?: StoredCall;
  /** For a correction that was encrypted: no copy moves it among the others. */
  isInOrder?: boolean;
  /** It has failed for want of word from a room, or was pending in a backup. A copy proves that it was sent. */
  wasPending?: boolean;
  /** The request that erased it was encrypted. */
  wasEncrypted?: boolean;
  /** Ids that no version has a column for: those of a room's further pieces of it, and of a replay. */
  otherIds?: string[];
  /** A room is passing on the version with this wire id in pieces, and had come so far in its body at this time. */
  echoed?: { wireId: string | null; end: number; at: number };
  /** It is a correction, shown because the message with this id never came. */
  standsFor?: string;
  /** The user's latest reactions to it and retractions of it, which may yet bounce. */
  requests?: OwnRequest[];
}

export interface OwnRequest {
  id: string;
  kind: 'reactions' | 'retraction';
  isRefused?: boolean;
}

/** The details that hold ids. They stay when the text goes. */
export function idDetails({ otherIds, standsFor, requests }: StoredDetails): StoredDetails {
  return { otherIds, standsFor, requests };
}

/** The ids that a message has besides those of its versions. */
export function furtherIds(row: Pick<Version, 'details'>): string[] {
  const { otherIds = [], standsFor = [], requests = [] } = readDetails(row);
  return [otherIds, standsFor, requests.map(({ id }) => id)].flat();
}

export function readDetails({ details }: Pick<Version, 'details'>): StoredDetails {
  return details === null ? {} : (JSON.parse(details) as StoredDetails);
}

/** Its text is gone, and not only hidden. */
export function isErased({ retracted }: StoredDetails): boolean {
  return retracted !== undefined && !retracted.isKept;
}

export function writeDetails(details: StoredDetails = {}): string | null {
  const json = JSON.stringify(details);
  return json === '{}' ? null : json;
}

/** Text of fixed width that sorts as the number does, negative ones too. */
function sortable(number: number): string {
  return (number + 2 ** 48).toString(36).padStart(10, '0');
}

export function idsOf({
  wire_id,
  origin_id,
  stanza_id,
}: Pick<Version, 'wire_id' | 'origin_id' | 'stanza_id'>): WireIds {
  return {
    id: wire_id ?? undefined,
    originId: origin_id ?? undefined,
    stanzaId: stanza_id ?? undefined,
  };
}

/** The id by which a reply or a reaction refers to it. */
function referenceTo(row: MessageRow): string | null {
  return row.type === 'groupchat' ? row.stanza_id : (row.origin_id ?? row.wire_id);
}

/** Without what is only for the archive's own use. A hidden message's note is not under the lock. */
function detailsToShow(row: MessageRow): StoredDetails {
  const details = readDetails(row);
  delete details.reply?.key;
  delete details.reply?.sender;
  delete details.wasPending;
  delete details.wasEncrypted;
  delete details.otherIds;
  delete details.echoed;
  delete details.standsFor;
  delete details.requests;
  const { refusal } = details;
  return details.retracted?.isKept
    ? { retracted: details.retracted, ...(refusal && { refusal }) }
    : details;
}

export function toVersion(version: Version): MessageVersion {
  const files = filesIn(readDetails(version));
  return { body: version.body, sentAt: version.sent_at, ...(files.length > 0 && { files }) };
}

export function toMessage(row: MessageRow): ChatMessage {
  const { call: proposed, ...details } = detailsToShow(row);
  const call = proposed && toCall(proposed, row.sent_at);
  const reactions = countReactions(row.reactions);
  const isRead =
    row.seen === 1 && row.direction === 'out' && ['sent', 'delivered'].includes(row.status);
  return {
    id: String(row.key),
    conversation: row.conversation,
    from: row.sender,
    direction: row.direction,
    body: row.body,
    sentAt: row.sent_at,
    status: isRead ? 'read' : row.status,
    edited: row.edited === 1 && !details.retracted,
    isReferable: referenceTo(row) !== null && !details.retracted && !details.unreadable,
    type: row.type,
    unread: row.unread === 1,
    position: sortable(row.at) + sortable(row.seq) + sortable(row.key),
    ...details,
    ...(call && { call, body: describeCall(call, row.direction), isReferable: false }),
    ...(reactions.length > 0 && { reactions }),
    ...(row.mention === 1 && { mentionsMe: true }),
    ...(row.subject !== null && { subject: row.subject }),
    ...(row.failure !== null && { failure: row.failure }),
  };
}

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

/** A message's position in its conversation: by time, then by the order within that time. */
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

/** The content of one stanza: a message as it was first sent, or one correction of it. */
export interface Version extends Place {
  sent_at: number;
  status: MessageStatus;
  failure: string | null;
  /** The `seq` of this version's last copy in the server's archive. A retry makes a second copy. */
  last_seq: number | null;
  wire_id: string | null;
  origin_id: string | null;
  stanza_id: string | null;
  body: string;
  details: string | null;
}

/** The body, status and formatting are the latest version's; the rest is the original's. */
export interface MessageRow extends Version {
  conversation: string;
  sender: string;
  direction: Direction;
  type: MessageKind;
  unread: number;
  /** The message has arrived as a new one, not only as old history. */
  heard: number;
  edited: number;
  mention: number;
  /** The other side has read up to here. */
  seen: number;
  reactions: string | null;
  /** In a room, the identity of whoever may correct the message. */
  author: string | null;
  subject: string | null;
  parts: string | null;
  extra: string | null;
}

export interface StoredReply extends Reply {
  /** The quoted message's key, once it is certain which message is meant. */
  key?: number;
  /** In a room, the claimed sender of the quoted message, unless a stanza id has identified it. */
  sender?: string;
}

export interface StoredDetails extends MessageDetails {
  reply?: StoredReply;
  call?: StoredCall;
  /** Set on an encrypted correction: no duplicate may change its order among the versions. */
  isInOrder?: boolean;
  /** Failed without a room's echo, or was pending in a backup. A duplicate proves that it was sent. */
  wasPending?: boolean;
  /** The request that erased the message was encrypted. */
  wasEncrypted?: boolean;
  /** Ids without a column: those of the further pieces that a room split the message into, and of a replay. */
  otherIds?: string[];
  /** Progress of an echo in pieces: the version's wire id, the offset reached in its body, and when. */
  echoed?: { wireId: string | null; end: number; at: number };
  /** Set on a correction that is shown as a message: the id of the original, which never arrived. */
  standsFor?: string;
  /** The user's latest reactions to the message and retractions of it, which may still bounce. */
  requests?: OwnRequest[];
  /** Set on the root of a thread: the segments that hold its replies, and the key of the earliest. */
  repliesIn?: { segments: number[]; first: number };
  claimed?: Claims;
}

export type Claims = Pick<StoredDetails, 'thread' | 'threadMark' | 'reply'>;

export interface OwnRequest {
  id: string;
  kind: 'reactions' | 'retraction';
  isRefused?: boolean;
}

/** The details that hold ids. They are kept when the text is erased. */
export function idDetails({ otherIds, standsFor, requests }: StoredDetails): StoredDetails {
  return { otherIds, standsFor, requests };
}

/** What the archive has worked out about a message's thread, and what the user has chosen. */
export function threadDetails(details: StoredDetails): StoredDetails {
  const { inThreadOf, replies, repliesIn, isFollowed } = details;
  return { inThreadOf, isFolded: details.isFolded, replies, repliesIn, isFollowed };
}

/** What a message says of its thread, or said before it was deleted. */
export function claimsOf(details: StoredDetails): Claims {
  const { thread, threadMark, reply } = details.claimed ?? details;
  return { thread, threadMark, reply };
}

/** The details that keep a deleted message in its thread. They hold ids, and no text. */
export function keptOfThread(details: StoredDetails): StoredDetails {
  const { thread, threadMark, reply } = claimsOf(details);
  const claimed = {
    thread,
    threadMark,
    reply: reply && { target: reply.target, sender: reply.sender },
  };
  return {
    ...threadDetails(details),
    claimed: (thread ?? threadMark ?? reply) ? claimed : undefined,
  };
}

/** The ids that a message has besides those of its versions. */
export function furtherIds(row: Pick<Version, 'details'>): string[] {
  const { otherIds = [], standsFor = [], requests = [] } = readDetails(row);
  return [otherIds, standsFor, requests.map(({ id }) => id)].flat();
}

export function readDetails({ details }: Pick<Version, 'details'>): StoredDetails {
  return details === null ? {} : (JSON.parse(details) as StoredDetails);
}

export function isFolded(row: Pick<Version, 'details'>): boolean {
  return readDetails(row).isFolded ?? false;
}

/** Whether the text is deleted, not just hidden. */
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

/** The id by which a reply or a reaction refers to the message. */
function referenceTo(row: MessageRow): string | null {
  return row.type === 'groupchat' ? row.stanza_id : (row.origin_id ?? row.wire_id);
}

/** Removes the archive's internal fields. A hidden message's placeholder is not shown as encrypted. */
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
  delete details.threadMark;
  delete details.repliesIn;
  delete details.claimed;
  const { refusal, retracted } = details;
  if (!retracted?.isKept) return details;
  return readDetails({ details: writeDetails({ ...threadDetails(details), retracted, refusal }) });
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
    ...(row.mention === 1 && !details.isInFollowedThread && { mentionsMe: true }),
    ...(row.subject !== null && { subject: row.subject }),
    ...(row.failure !== null && { failure: row.failure }),
  };
}

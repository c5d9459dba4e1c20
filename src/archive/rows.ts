import type { WireIds } from '../model/change';
import type {
  ChatMessage,
  Direction,
  MessageDetails,
  MessageKind,
  MessageStatus,
} from '../model/chat';
import { countReactions } from './reaction-sets';
import { segmentFile } from './schema';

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

export function readDetails({ details }: Pick<Version, 'details'>): MessageDetails {
  return details === null ? {} : (JSON.parse(details) as MessageDetails);
}

export function writeDetails(details: MessageDetails = {}): string | null {
  const json = JSON.stringify(details);
  return json === '{}' ? null : json;
}

/** Text of fixed width that sorts as the number does, negative ones too. */
function sortable(number: number): string {
  return (number + 2 ** 48).toString(36).padStart(10, '0');
}

export function idsOf({ wire_id, origin_id, stanza_id }: MessageRow): WireIds {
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

export function toMessage(row: MessageRow): ChatMessage {
  const details = readDetails(row);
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
    ...(reactions.length > 0 && { reactions }),
    ...(row.mention === 1 && { mentionsMe: true }),
    ...(row.subject !== null && { subject: row.subject }),
    ...(row.failure !== null && { failure: row.failure }),
  };
}

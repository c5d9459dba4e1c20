import type { ChatMessage, Direction, MessageKind, MessageStatus } from '../model/chat';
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

export interface MessageRow extends Place {
  conversation: string;
  sender: string;
  direction: Direction;
  type: MessageKind;
  sent_at: number;
  status: MessageStatus;
  failure: string | null;
  unread: number;
  wire_id: string | null;
  origin_id: string | null;
  stanza_id: string | null;
  subject: string | null;
  body: string;
  parts: string | null;
  extra: string | null;
}

/** Text of fixed width that sorts as the number does, negative ones too. */
function sortable(number: number): string {
  return (number + 2 ** 48).toString(36).padStart(10, '0');
}

export function toMessage(row: MessageRow): ChatMessage {
  return {
    id: String(row.key),
    conversation: row.conversation,
    from: row.sender,
    direction: row.direction,
    body: row.body,
    sentAt: row.sent_at,
    status: row.status,
    edited: false,
    type: row.type,
    unread: row.unread === 1,
    position: sortable(row.at) + sortable(row.seq) + sortable(row.key),
    ...(row.subject !== null && { subject: row.subject }),
    ...(row.failure !== null && { failure: row.failure }),
  };
}

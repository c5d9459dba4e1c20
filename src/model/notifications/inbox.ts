import type { ChatMessage } from '../messages/chat';
import type { AvatarLook } from '../panel/panel';

/** Something unread that is meant for the user: a person's messages, a thread's, or one message in a room. */
export interface InboxItem {
  kind: 'direct' | 'mention' | 'reply' | 'thread';
  /** The newest of the item's messages. */
  message: ChatMessage;
  count: number;
  /** For a thread. */
  root?: ChatMessage;
}

/** An item as the Inbox shows it. */
export interface InboxRow {
  /** Stays the same when the item gets a newer message. */
  key: string;
  account: string;
  /** The id of the newest message. */
  id: string;
  kind: InboxItem['kind'];
  count: number;
  who: string;
  avatar: AvatarLook;
  room?: string;
  /** The account, if the user has several. */
  via?: string;
  text: string;
  /** The text that the thread began with. */
  root?: string;
  sentAt: number;
  /** An answer would be encrypted. */
  isEncrypted: boolean;
  takesReply: boolean;
}

export type ToInbox =
  | { kind: 'rows'; rows: InboxRow[]; locale: string; sendsWithCtrl: boolean }
  /** The text that a reply to this message starts with, and that reply's outcome. */
  | { kind: 'draft'; id: string; text: string }
  | { kind: 'replied'; id: string; failure?: string }
  | { kind: 'error'; text: string }
  | { kind: 'focus' };

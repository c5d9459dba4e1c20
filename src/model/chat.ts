import type { Form } from './form';
import type { RichNode } from './rich-text';
import type { Invitation } from './room';

export type Direction = 'in' | 'out';

export type MessageStatus = 'pending' | 'sent' | 'delivered' | 'read' | 'failed';

export type MessageKind = 'chat' | 'normal' | 'headline' | 'groupchat';

export type ChatState = 'active' | 'composing' | 'paused' | 'inactive' | 'gone';

/** What only some messages have. */
export interface MessageDetails {
  thread?: string;
  parentThread?: string;
  /** The body with its formatting. */
  rich?: RichNode[];
  form?: Form;
  invitation?: Invitation;
  /** Where the body names the user: the start and the end of each place, in UTF-16 units. */
  mentions?: [start: number, end: number][];
  /** What the user did with the form or the invitation, on this device. */
  formAnswer?: 'submit' | 'cancel';
}

/** The text of a message at one time. */
export interface MessageVersion {
  body: string;
  sentAt: number;
}

export interface ChatMessage extends MessageDetails {
  /** Local, unique and stable. */
  id: string;
  /** The bare address of the other side or the room; for a private message in a room, `room/nick`. */
  conversation: string;
  /** The sender's bare address; for someone else in a room, `room/nick`. */
  from: string;
  direction: Direction;
  /** As last corrected. */
  body: string;
  /** Milliseconds since the epoch. */
  sentAt: number;
  status: MessageStatus;
  edited: boolean;
  type: MessageKind;
  unread: boolean;
  /** In a room, it names the user or replies to them. */
  mentionsMe?: boolean;
  /** Opaque text that sorts in the conversation's order, which `sentAt` need not. */
  position: string;
  subject?: string;
  /** Why the status is `failed`. */
  failure?: string;
}

export interface Conversation {
  address: string;
  unread: number;
  /** How many of those name the user or reply to them. */
  mentions: number;
  /** When its newest message was sent, in milliseconds since the epoch. */
  lastAt: number;
}

export interface PageRequest {
  /** 50 unless given. */
  limit?: number;
  /** The id of a message; the page ends just before it. */
  before?: string;
  /** The id of a message; the page starts just after it. */
  after?: string;
}

export function byPosition(a: ChatMessage, b: ChatMessage): number {
  return a.position < b.position ? -1 : Number(a.position > b.position);
}

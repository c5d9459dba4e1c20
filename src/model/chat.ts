import type { Form } from './form';
import type { RichNode } from './rich-text';

export type Direction = 'in' | 'out';

export type MessageStatus = 'pending' | 'sent' | 'delivered' | 'read' | 'failed';

export type MessageKind = 'chat' | 'normal' | 'headline';

export type ChatState = 'active' | 'composing' | 'paused' | 'inactive' | 'gone';

/** What only some messages have. */
export interface MessageDetails {
  thread?: string;
  parentThread?: string;
  /** The body with its formatting. */
  rich?: RichNode[];
  form?: Form;
  /** What the user did with the form, on this device. */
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
  /** The other side's bare address. */
  conversation: string;
  /** The sender's bare address. */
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
  /** Opaque text that sorts in the conversation's order, which `sentAt` need not. */
  position: string;
  subject?: string;
  /** Why the status is `failed`. */
  failure?: string;
}

export interface Conversation {
  address: string;
  unread: number;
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

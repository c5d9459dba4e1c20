import type { ChatMessage, Conversation, Direction, MessageKind, MessageStatus } from './chat';
import type { RosterItem } from './contact';

/** Only `stanzaId` is unique: the other two are whatever the sender chose. */
export interface WireIds {
  id?: string;
  originId?: string;
  stanzaId?: string;
}

export interface NewMessage {
  kind: 'message';
  conversation: string;
  from: string;
  direction: Direction;
  type: MessageKind;
  ids: WireIds;
  body: string;
  subject?: string;
  /** The stanza's children that no other field holds, as XML. */
  extra?: string;
  /** The time to show. */
  sentAt: number;
  /** When it reached this device. It goes no earlier than the conversation's newest message. */
  arrivedAt: number;
  /** A `pending` message also enters the outbox. */
  status: MessageStatus;
  unread: boolean;
}

/** A status only moves forward. */
export interface StatusChange {
  kind: 'status';
  conversation: string;
  /** The wire id of a message that the user sent. */
  target: string;
  status: MessageStatus;
  failure?: string;
}

export interface ReadChange {
  kind: 'read';
  conversation: string;
  /** The local id of the last message read; without one, all of them. */
  upTo?: string;
}

export interface DraftChange {
  kind: 'draft';
  conversation: string;
  text: string;
}

export interface RosterChange {
  kind: 'roster';
  /** The items are the whole roster. */
  whole: boolean;
  items: RosterItem[];
  removed: string[];
}

/** Applying a change twice has the effect of applying it once. */
export type Change = NewMessage | StatusChange | ReadChange | DraftChange | RosterChange;

/** What a commit made different. */
export interface Outcome {
  added: ChatMessage[];
  updated: ChatMessage[];
  conversations: Conversation[];
}

/** A message that the server has yet to confirm. */
export interface OutboxItem {
  wireId: string;
  message: ChatMessage;
}

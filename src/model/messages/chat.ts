import type { Unreadable } from '../encryption/encryption';
import type { Form } from '../forms/form';
import type { Invitation } from '../rooms/room';
import type { RichNode } from './rich-text';

export type Direction = 'in' | 'out';

export interface Call {
  /**
   * `missed`: the caller gave up, or nobody answered in time. `answered` and `declined` are the doing
   * of whoever was called, which for the user means on another device.
   */
  state: 'ringing' | 'missed' | 'declined' | 'answered' | 'ended';
  isVideo?: boolean;
  /** From the answer to the end, if both are known. */
  seconds?: number;
  /** Words that came with the proposal. */
  note?: string;
}

export type MessageStatus = 'pending' | 'sent' | 'delivered' | 'read' | 'failed';

export type MessageKind = 'chat' | 'normal' | 'headline' | 'groupchat';

export const CHAT_STATES = ['active', 'composing', 'paused', 'inactive', 'gone'] as const;
export type ChatState = (typeof CHAT_STATES)[number];

export interface Reply {
  /** The id by which the wire refers to the message. */
  target: string;
  /** What the sender quoted, kept only if no stored message could stand for it. */
  quote?: string;
}

export interface Attachment {
  url: string;
  /** For showing and for suggesting. It has no folder in it. */
  name: string;
  /** What the sender wrote about this file. */
  caption?: string;
  /** In bytes. Like `mediaType`, it is whatever the sender says. */
  size?: number;
  mediaType?: string;
  /** The sender asks that it not be fetched until the user wants it. */
  isOnRequest?: boolean;
}

/** A file may be announced before it has a link, or be offered only in ways that Natter cannot fetch. */
export interface SharedFile extends Omit<Attachment, 'url'> {
  url?: string;
  /** The sender's id for it within the message, by which its link can follow. */
  id?: string;
  /** It has no link because of the way that it is offered, so none is awaited. */
  isUnsupported?: boolean;
}

export interface Retraction {
  /** It was a moderator's doing; this is their nickname, or empty if the room does not say. */
  moderator?: string;
  reason?: string;
  /** The message was encrypted and the request to remove it was not, so its text is hidden and kept. */
  isKept?: boolean;
}

export interface Reaction {
  emoji: string;
  /** Who reacted: bare addresses, or `room/nick`. The user is given by their bare address. */
  from: string[];
  isMine: boolean;
  /** Every one of them sent it encrypted. */
  isEncrypted?: boolean;
}

/** Where a block of code is from. */
export interface CodeSource {
  /** From the repository's root, with `/` between its parts. It is whatever the sender says. */
  path: string;
  /** These count from 1. */
  firstLine: number;
  lastLine: number;
  /** Its name alone. */
  repository?: string;
  commit?: string;
}

/** How a message or a change came. With none of these, it came in clear. */
export interface Protection {
  /** It is encrypted end to end; `omemo-untrusted` if by a device that was not trusted when it came. */
  encryption?: 'omemo' | 'omemo-untrusted';
  /**
   * The device that encrypted it, unless it was this one. `address` is never an occupant's. `keyDigest`
   * tells one key from another, while fingerprints stay sealed.
   */
  encryptedBy?: { address: string; keyDigest: string; isVerified?: boolean };
  /** Only its text was encrypted, and not its thread nor which message it edits or answers. */
  hasClearReferences?: boolean;
}

/** What only some messages have. */
export interface MessageDetails extends Protection {
  /** It is encrypted, and its body is empty because it could not be read. */
  unreadable?: Unreadable;
  thread?: string;
  parentThread?: string;
  /** The body with its formatting. */
  rich?: RichNode[];
  form?: Form;
  /** The sender asks that its `*` and `>` be left as they are. */
  unstyled?: boolean;
  /** For each fenced block that the stanza describes, by its number from 0. */
  sources?: Record<number, CodeSource>;
  reply?: Reply;
  /** The first file that has a link. */
  file?: Attachment;
  /** All of its files, where `file` is not the whole list. */
  files?: SharedFile[];
  /** It was taken back, and has no content any more. */
  retracted?: Retraction;
  /** Someone under its sender's nickname asked to delete it, and the room cannot prove that it was the sender. */
  hasUnprovenRetraction?: boolean;
  /** The other side refused the user's latest reaction to it, or their retraction of it. */
  refusal?: { of: 'reactions' | 'retraction'; reason: string };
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
  files?: SharedFile[];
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
  reactions?: Reaction[];
  /** It has the id that replies and reactions need. */
  isReferable: boolean;
  /** Opaque text that sorts in the conversation's order, which `sentAt` need not. */
  position: string;
  subject?: string;
  /** It stands for a call, and its body says in words what became of that. */
  call?: Call;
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

export interface SendOptions {
  /** It goes in the thread of the message with this id, or else of the latest one. */
  inThreadOf?: string;
  /** The id of the message that it replies to. */
  replyTo?: string;
  /** Calls with the same one make one message. */
  wireId?: string;
}

export interface PageRequest {
  /** 50 unless given. */
  limit?: number;
  /** The id of a message; the page ends just before it. */
  before?: string;
  /** The id of a message; the page starts just after it. */
  after?: string;
  /** The page starts with the oldest message that is stored. */
  oldest?: boolean;
}

export function byPosition(a: ChatMessage, b: ChatMessage): number {
  return a.position < b.position ? -1 : Number(a.position > b.position);
}

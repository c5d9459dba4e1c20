import type { Unreadable } from '../encryption/encryption';
import type { Form } from '../forms/form';
import type { Invitation } from '../rooms/room';
import type { RichNode } from './rich-text';

export type Direction = 'in' | 'out';

export interface Call {
  /**
   * `missed`: the caller gave up, or nobody answered in time. `answered` and `declined` refer to the
   * person who was called. If that is the user, it happened on another device.
   */
  state: 'ringing' | 'missed' | 'declined' | 'answered' | 'ended';
  isVideo?: boolean;
  /** From the answer to the end, if both are known. */
  seconds?: number;
  /** Text that came with the proposal. */
  note?: string;
}

export type MessageStatus = 'pending' | 'sent' | 'delivered' | 'read' | 'failed';

export type MessageKind = 'chat' | 'normal' | 'headline' | 'groupchat';

export const CHAT_STATES = ['active', 'composing', 'paused', 'inactive', 'gone'] as const;
export type ChatState = (typeof CHAT_STATES)[number];

export interface Reply {
  /** The id by which stanzas refer to the message that is replied to. */
  target: string;
  /** The text that the sender quoted, kept only if no stored message can be shown instead. */
  quote?: string;
}

export interface Attachment {
  url: string;
  /** A name to show and to suggest when saving, without any folder. */
  name: string;
  /** What the sender wrote about this file. */
  caption?: string;
  /** In bytes. Like `mediaType`, this is the sender's claim and is not checked. */
  size?: number;
  mediaType?: string;
  /** The sender asks that the file not be downloaded until the user wants it. */
  isOnRequest?: boolean;
}

/** A file may be announced before it has a link, or be offered only in ways that Natter cannot fetch. */
export interface SharedFile extends Omit<Attachment, 'url'> {
  url?: string;
  /** The sender's id for the file within the message, by which a later message can add its link. */
  id?: string;
  /** The file is offered in a way that Natter does not support, so no link will follow. */
  isUnsupported?: boolean;
}

export interface Retraction {
  /** Set if a moderator removed the message: their nickname, or empty if the room does not say. */
  moderator?: string;
  reason?: string;
  /** The message was encrypted and its retraction was not, so the text is hidden but kept. */
  isKept?: boolean;
}

export interface Reaction {
  emoji: string;
  /** Who reacted: bare addresses, or `room/nick`. The user is given by their bare address. */
  from: string[];
  isMine: boolean;
  /** Everyone in `from` sent the reaction encrypted. */
  isEncrypted?: boolean;
}

/** Where a block of code is from. */
export interface CodeSource {
  /** Relative to the repository's root, with `/` as separator. This is the sender's unchecked claim. */
  path: string;
  /** `firstLine` and `lastLine` count from 1. */
  firstLine: number;
  lastLine: number;
  /** Only the repository's name, not its URL. */
  repository?: string;
  commit?: string;
  /** Where the commit has the first line, or 0 if it lacks the code. Set only if the code alone would mislead. */
  committedLine?: number;
}

/** How a message or a change was encrypted. With none of these set, it was not encrypted. */
export interface Protection {
  /** End-to-end encryption. `omemo-untrusted` if the sending device was not trusted at the time. */
  encryption?: 'omemo' | 'omemo-untrusted';
  /**
   * The sending device, unless it was this one. `address` is never an occupant's. `keyDigest` tells keys
   * apart without revealing the fingerprint, which is stored only encrypted.
   */
  encryptedBy?: { address: string; keyDigest: string; isVerified?: boolean };
  /** Only the text was encrypted, not the thread or which message this one edits or replies to. */
  hasClearReferences?: boolean;
}

/** The replies in a thread, without those that were deleted. */
export interface ThreadSummary {
  count: number;
  unread: number;
  /** Up to five senders, as in `from`, the one who wrote last first. */
  people: string[];
  /** When the newest was sent. */
  lastAt: number;
  /** A reply says `✓ Resolved`, and no later one says `↺ Reopened`. */
  isResolved?: boolean;
}

/** Where a message stands among the threads. The archive works this out from the stored messages. */
export interface ThreadDetails {
  /** The id of the root of the thread that the message is in. */
  inThreadOf?: string;
  /** The message is shown only in its thread. */
  isFolded?: boolean;
  /** The message is new in a thread that is not for the user, so it does not count as unread. */
  isUnseen?: boolean;
  /** The message counts like a mention only because it came in a thread that the user follows. */
  isInFollowedThread?: boolean;
  /** Set on the root of a thread. */
  replies?: ThreadSummary;
  /** Whether the user follows the thread that this message starts. If absent, they follow their own. */
  isFollowed?: boolean;
}

/** What `<thread/>` and `<reply/>` cannot say. */
export interface ThreadMark {
  /** The id that names the root, where `<thread/>` is another client's or the reply is to something else. */
  root?: string;
  /** The message is meant for the conversation too. */
  isShown?: boolean;
}

/** The optional parts of a message. */
export interface MessageDetails extends Protection, ThreadDetails {
  /** The message is encrypted and could not be decrypted, so its body is empty. */
  unreadable?: Unreadable;
  thread?: string;
  parentThread?: string;
  threadMark?: ThreadMark;
  /** The sender's own address, as a room has revealed it. An encrypted message has `encryptedBy` instead. */
  fromAddress?: string;
  /** The body with its formatting. */
  rich?: RichNode[];
  form?: Form;
  /** The sender asks that `*` and `>` in the body not be treated as styling. */
  unstyled?: boolean;
  /** The source of each fenced block that the stanza describes, by the block's index from 0. */
  sources?: Record<number, CodeSource>;
  reply?: Reply;
  /** The first file that has a link. */
  file?: Attachment;
  /** All of the message's files, if `file` is not the only one. */
  files?: SharedFile[];
  /** The message was retracted, and has no content any more. */
  retracted?: Retraction;
  /** Someone with the sender's nickname asked to delete the message, but may not be the sender. */
  hasUnprovenRetraction?: boolean;
  /** The other side refused the user's latest reaction to the message, or the user's retraction of it. */
  refusal?: { of: 'reactions' | 'retraction'; reason: string };
  invitation?: Invitation;
  /** Where the body mentions the user: the start and end of each mention, in UTF-16 units. */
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
  /** In a room, the message mentions the user or replies to them. */
  mentionsMe?: boolean;
  reactions?: Reaction[];
  /** The message has the id that replies and reactions need. */
  isReferable: boolean;
  /** Opaque text that sorts in the conversation's order, which `sentAt` need not. */
  position: string;
  subject?: string;
  /** Set if the message represents a call. The body then describes the call's outcome. */
  call?: Call;
  /** Why the status is `failed`. */
  failure?: string;
}

export interface Conversation {
  address: string;
  unread: number;
  /** How many of the unread messages mention the user, reply to them, or are in a thread that they follow. */
  mentions: number;
  /** When its newest message was sent, in milliseconds since the epoch. */
  lastAt: number;
}

export interface SendOptions {
  /** Sends in the thread that the message with this id starts, or is in. */
  inThreadOf?: string;
  /** Shows a message of a thread in the conversation too. */
  alsoInConversation?: boolean;
  /** Sends wherever the message with this id is, without starting a thread. */
  continues?: string;
  /** The id of the message to reply to. */
  replyTo?: string;
  /** Makes sending idempotent: calls with the same `wireId` create one message. */
  wireId?: string;
}

/** The message that a draft replies to, or whose thread it continues. */
export interface DraftTarget {
  kind: 'reply' | 'thread';
  id: string;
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
  /** The id of a message. The page has only the thread that it starts or is in: the root, then the replies. */
  thread?: string;
  /** The page leaves out the messages that are shown only in their thread. */
  skipFolded?: boolean;
}

/** Which unread messages are meant. */
export interface UnreadFilter {
  onlyMentions?: boolean;
  /** Only those that are folded into threads, or only the others. */
  isFolded?: boolean;
  /** Only the replies in the thread with this root, the unseen ones too. */
  thread?: string;
}

export function byPosition(a: ChatMessage, b: ChatMessage): number {
  return a.position < b.position ? -1 : Number(a.position > b.position);
}

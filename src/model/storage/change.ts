import type { BackedUpMessage, Span } from '../backup/backup';
import type { CallSignal, StoredCall } from '../messages/call';
import type {
  ChatMessage,
  Conversation,
  Direction,
  MessageDetails,
  MessageKind,
  MessageStatus,
  Protection,
  Retraction,
} from '../messages/chat';
import type { Profile, RosterItem } from '../people/contact';
import type { Memory, MemoryChange } from './memory';

/** Only `stanzaId` is unique: the other two are whatever the sender chose. */
export interface WireIds {
  id?: string;
  originId?: string;
  stanzaId?: string;
}

/** Where the server's archive has a stanza: its time, and its number in the archive's order. */
export interface ArchivePlace {
  at: number;
  seq: number;
  /** It replaces the place that this same result was given before. */
  recounts?: boolean;
}

/** What sets apart something that a room has passed on. */
export interface InRoom {
  /** `room/nick`. */
  occupant: string;
  /** The same for all that one person says, and for nobody else; absent if there is no telling. */
  author?: string;
  /** It is from the history that a room sends on joining. */
  isReplay?: boolean;
  /** For such a message with no id to trust: its time, and how often this replay has had the same already. */
  replay?: { stamp: number; repeats: number };
  /** The room's history does not say who wrote it. Its nickname may be the user's present one. */
  mayBeOwn?: boolean;
  hasOwnNick?: boolean;
  mentionsMe?: boolean;
  /** The id of the message that it replies to. */
  repliesTo?: string;
  /** Whose message it says that that is: an occupant's address, or the user's own. */
  repliesToSender?: string;
}

/** What a message and a correction have in common. */
export interface Arrival {
  conversation: string;
  direction: Direction;
  ids: WireIds;
  body: string;
  details?: MessageDetails;
  /** The time to show. */
  sentAt: number;
  /** Orders it, after all that is there, until a copy with a `place` comes. */
  arrivedAt: number;
  place?: ArchivePlace;
  /** `pending` also puts it in the outbox. */
  status: MessageStatus;
  /** It is from before this device's time, so it is neither unread nor news. */
  old?: boolean;
  inRoom?: InRoom;
  /** The sender's time, from inside the encryption. It orders the edits of one message. */
  writtenAt?: number;
}

export interface NewMessage extends Arrival {
  kind: 'message';
  from: string;
  type: MessageKind;
  subject?: string;
  /** The stanza's children that no other field holds, as XML. */
  extra?: string;
  /** The user sent it from another device. */
  fromOtherDevice?: boolean;
  /** It adds to a copy that is stored, and is nothing without one. */
  isOnlyCopy?: boolean;
  /** Puts it in the thread of the message with this local id, or of the `latest` one. */
  inThreadOf?: string;
  /** The local id of the message that the user replies to. */
  replyTo?: string;
  /** It is unreadable for want of this device's keys, and `extra` holds it until they are back. */
  keptFor?: number[];
}

/** It applies only to a message that went in the same direction, and so had the same sender. */
export interface Correction extends Arrival {
  kind: 'correction';
  /** An id of the message, or of an earlier correction of it. */
  target: string;
  /** What it is shown with if there is no such message. The user's own have neither. */
  from?: string;
  type?: MessageKind;
}

/** History has been searched, so the corrections that still wait are shown as messages. */
export interface LostEditsChange {
  kind: 'lost-edits';
  /** Without one, it is for all conversations that are no rooms. */
  room?: string;
  /** When the search began. It says nothing of a correction that came live after that. */
  startedAt: number;
  /** There is no older history, in which the originals of old corrections might be. */
  isComplete: boolean;
}

/** Waits for the original of a correction that is shown in its place. */
export interface StandInChange {
  kind: 'stand-in';
  conversation: string;
  direction: Direction;
  inRoom?: InRoom;
  target: string;
  /** The local id of the message that stands in. */
  id: string;
}

/** A status only moves forward. */
export interface StatusChange {
  kind: 'status';
  conversation: string;
  /** The wire id of a message, correction, reaction or retraction that the user sent. */
  target: string;
  status: MessageStatus;
  failure?: string;
  place?: ArchivePlace;
}

/** What is said about another message, which it waits for if that has not come. */
export interface Reference extends Protection {
  conversation: string;
  /** In a room as a rule a stanza id, and else an id that the sender chose. */
  target: string;
  /** If it is the user's: its own wire id, by which a bounce names it. */
  wireId?: string;
  /** From inside the encryption: the target's origin id, since a room hands out stanza ids as it likes. */
  targetOriginId?: string;
  direction: Direction;
  place?: ArchivePlace;
  inRoom?: InRoom;
}

/** It replaces all of that sender's reactions to the message, unless it is older. */
export interface ReactionsChange extends Reference {
  kind: 'reactions';
  from: string;
  emojis: string[];
  /** Its own ids, by which a copy of it is known. */
  ids: string[];
  at: number;
}

export interface RetractionChange extends Reference {
  kind: 'retraction';
  retracted: Retraction;
}

/** Coming in, the other side has read up to there. Going out, the user has, on another device. */
export interface MarkerChange extends Reference {
  kind: 'marker';
  /** The target is a stanza id, wherever it is. */
  isPosition?: boolean;
}

export interface CallProposal extends Omit<NewMessage, 'kind' | 'details'> {
  kind: 'call';
  ids: WireIds & { originId: string };
  call: StoredCall;
}

/** Its target is the call's origin id. */
export interface CallSignalChange extends Reference {
  kind: 'call-signal';
  signal: CallSignal;
  at: number;
}

/** A message with the links of files that an earlier one has announced. */
export interface FileLinks {
  kind: 'file-links';
  reference: Reference;
  message: NewMessage;
}

/** Moves the links of the stored message with this key into their announcement. */
export interface JoinFileLinks extends Reference {
  kind: 'join-file-links';
  key: number;
}

/** A message that was written in clear is leaving encrypted. */
export interface EncryptedChange {
  kind: 'encrypted';
  conversation: string;
  wireId: string;
}

/** Removes the note that stood for a message which has now been decrypted. */
export interface DecryptedChange {
  kind: 'decrypted';
  id: string;
}

/** The user's own word that a message's hidden text is to go. */
export interface EraseHiddenChange {
  kind: 'erase-hidden';
  id: string;
}

/** Puts a failed message back in the outbox. */
export interface RetryChange {
  kind: 'retry';
  id: string;
}

/** Removes a message that is pending and was never corrected. */
export interface CancelChange {
  kind: 'cancel';
  id: string;
}

export interface FormAnswerChange {
  kind: 'form-answer';
  id: string;
  answer: 'submit' | 'cancel';
}

export interface ProfileChange {
  kind: 'profile';
  profile: Profile;
}

/** The archive cannot read these, nor tell from their names what they are. */
export interface SecretsChange {
  kind: 'secrets';
  rows: [name: string, value: string][];
  /** The names of rows to delete. */
  removed?: string[];
}

export interface ReadChange {
  kind: 'read';
  conversation: string;
  /** The local id of the last message read; without one, all of them. */
  upTo?: string;
}

/** One message stops being unread, whatever is before it. */
export interface SkipChange {
  kind: 'skip';
  id: string;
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

/** It is news if it was not stored yet. */
export interface RestoredMessage {
  kind: 'restored';
  message: BackedUpMessage;
}

/** Gives a message that was stored already the backup's order among restored ones with the same time. */
export interface RestoredOrder {
  kind: 'restored-order';
  message: BackedUpMessage;
}

export interface RestoredSpan {
  kind: 'restored-span';
  conversation: string;
  span: Span;
}

/** Applying a change twice has the effect of applying it once. */
export type Change =
  | NewMessage
  | Correction
  | LostEditsChange
  | StandInChange
  | StatusChange
  | ReactionsChange
  | RetractionChange
  | MarkerChange
  | CallProposal
  | CallSignalChange
  | FileLinks
  | JoinFileLinks
  | EncryptedChange
  | DecryptedChange
  | EraseHiddenChange
  | RestoredMessage
  | RestoredOrder
  | RestoredSpan
  | RetryChange
  | CancelChange
  | FormAnswerChange
  | ReadChange
  | SkipChange
  | DraftChange
  | RosterChange
  | ProfileChange
  | SecretsChange
  | MemoryChange;

/** What a commit made different. */
export interface Outcome {
  /** Messages that are news. */
  added: ChatMessage[];
  /** Messages that have changed or moved, and old history. */
  updated: ChatMessage[];
  /** Messages that are no more. */
  removed: ChatMessage[];
  conversations: Conversation[];
}

export interface Committed extends Outcome {
  /** The indexes of the messages and corrections that were news. */
  news: number[];
  /** What entered the outbox. */
  queued: OutboxItem[];
  /** The wire ids of what was taken out of it unsent. */
  cancelled: string[];
  /** What has left it because it has been sent, or has failed. */
  settled: { conversation: string; wireId: string }[];
  /** For each correction that came live and whose original is not stored: its room, if it has one. */
  lostEdits: { room?: string }[];
  /** The newest message that the user has just read here, in each conversation. */
  read: ({ conversation: string } & WireIds)[];
}

/** A message or a correction that the server has yet to confirm. */
export interface OutboxItem {
  wireId: string;
  conversation: string;
  body: string;
  writtenAt: number;
  /** It is for everyone in a room. */
  isForRoom?: boolean;
  thread?: string;
  parentThread?: string;
  reply?: { target: string; to: string; quote: string };
  fileUrl?: string;
  /** It leaves encrypted or not at all. */
  isEncrypted?: boolean;
  /** For a correction, the wire id of the original. */
  replaces?: string;
  /** For a correction, a time after that of every earlier one. */
  editedAt?: number;
}

/** What the archive held when the account was opened. */
export interface Stored {
  roster: RosterItem[];
  profiles: Profile[];
  outbox: OutboxItem[];
  memory: Memory;
}

/** What was kept of a message that could not be decrypted yet, and the id of the note that stands for it. */
export interface KeptStanza {
  id: string;
  kept: string;
  /** Where the server's archive has put it since. */
  place?: ArchivePlace;
}

/** A stored message, with its ids on the wire. */
export interface StoredMessage {
  message: ChatMessage;
  ids: WireIds;
}

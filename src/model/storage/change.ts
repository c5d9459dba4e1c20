import type { BackedUpMessage, Span } from '../backup/backup';
import type { EncryptionSwitch } from '../encryption/encryption';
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
  ThreadMark,
} from '../messages/chat';
import type { Profile, RosterItem } from '../people/contact';
import type { Memory, MemoryChange } from './memory';

/** Only `stanzaId` is unique: the other two are whatever the sender chose. */
export interface WireIds {
  id?: string;
  originId?: string;
  stanzaId?: string;
}

/** A stanza's position in the server's archive: its time, and its sequence number. */
export interface ArchivePlace {
  at: number;
  seq: number;
  /** This position replaces the one that the same archive result was given before. */
  recounts?: boolean;
}

/** The extra data of a message or a change that came through a room. */
export interface InRoom {
  /** `room/nick`. */
  occupant: string;
  /** Identifies the author: the same for all of one person's messages, and unique. Absent if unknown. */
  author?: string;
  /** The message is from the history that a room replays on joining. */
  isReplay?: boolean;
  /** For a replayed message with no reliable id: its time, and how many identical ones came before it. */
  replay?: { stamp: number; repeats: number };
  /** The room's history does not identify the author. `hasOwnNick`: the nickname is now the user's. */
  mayBeOwn?: boolean;
  hasOwnNick?: boolean;
  mentionsMe?: boolean;
  /** The id of the message that this one replies to. */
  repliesTo?: string;
  /** Who the reply says wrote that message: an occupant's address, or the user's own. */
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
  /** Orders the message after all stored ones, until a copy with a `place` arrives. */
  arrivedAt: number;
  place?: ArchivePlace;
  /** `pending` also puts the message in the outbox. */
  status: MessageStatus;
  /** The message is from before this device was set up, so it counts as neither unread nor new. */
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
  /** The user sent the message from another device. */
  fromOtherDevice?: boolean;
  /** Only updates a stored copy of the message, and is dropped if there is none. */
  isOnlyCopy?: boolean;
  /** Gives the message the `thread` of the one with this local id, or of the `latest` one, if that has any. */
  inThreadOf?: string;
  /** The local id of the message that the user replies to. */
  replyTo?: string;
  /** The ids of own devices whose missing keys could decrypt the message. `extra` holds it until then. */
  keptFor?: number[];
}

/** A correction applies only to a message that went in the same direction, and so had the same sender. */
export interface Correction extends Arrival {
  kind: 'correction';
  /** An id of the message, or of an earlier correction of it. */
  target: string;
  /** `from` and `type` show the correction as a message if its original is missing. Absent for the user's. */
  from?: string;
  type?: MessageKind;
}

/** History has been searched, so corrections whose original is still missing are shown as messages. */
export interface LostEditsChange {
  kind: 'lost-edits';
  /** If absent, the change applies to all conversations that are not rooms. */
  room?: string;
  /** When the search began. Corrections that arrived live after that keep waiting. */
  startedAt: number;
  /** There is no older history that could hold the originals of old corrections. */
  isComplete: boolean;
}

/** Waits for the original of a correction that is shown as a message meanwhile. */
export interface PlaceholderChange {
  kind: 'stand-in';
  conversation: string;
  direction: Direction;
  inRoom?: InRoom;
  target: string;
  /** The local id of the message that is shown instead of the original. */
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

/** A change that refers to another message, and waits if that message has not arrived. */
export interface Reference extends Protection {
  conversation: string;
  /** In a room usually a stanza id, and otherwise an id that the sender chose. */
  target: string;
  /** For a change by the user: its own wire id, by which a bounce refers to it. */
  wireId?: string;
  /** The target's origin id, from inside the encryption, since a room can assign any stanza id it likes. */
  targetOriginId?: string;
  direction: Direction;
  place?: ArchivePlace;
  inRoom?: InRoom;
}

/** Replaces all of the sender's reactions to the message, unless the stored ones are newer. */
export interface ReactionsChange extends Reference {
  kind: 'reactions';
  from: string;
  emojis: string[];
  /** The ids of the reactions stanza itself, to detect duplicates. */
  ids: string[];
  at: number;
}

export interface RetractionChange extends Reference {
  kind: 'retraction';
  retracted: Retraction;
}

/** Incoming: the other side has read up to the target. Outgoing: the user has, on another device. */
export interface MarkerChange extends Reference {
  kind: 'marker';
  /** The target is a stanza id, even outside a room. */
  isPosition?: boolean;
  /** The user has also read what is folded into threads. By default, they have if the target is folded. */
  coversThreads?: boolean;
}

export interface CallProposal extends Omit<NewMessage, 'kind' | 'details'> {
  kind: 'call';
  ids: WireIds & { originId: string };
  call: StoredCall;
}

/** `target` is the call's origin id. */
export interface CallSignalChange extends Reference {
  kind: 'call-signal';
  signal: CallSignal;
  at: number;
}

/** A message with the links of files that an earlier message announced. */
export interface FileLinks {
  kind: 'file-links';
  reference: Reference;
  message: NewMessage;
}

/** Moves the links of the stored message with this key into the message that announced the files. */
export interface JoinFileLinks extends Reference {
  kind: 'join-file-links';
  key: number;
}

/** A message that was queued unencrypted is being sent encrypted. */
export interface EncryptedChange {
  kind: 'encrypted';
  conversation: string;
  wireId: string;
}

/** Notes, after the conversation's last message, that encryption was turned on or off. */
export interface SwitchChange extends Omit<EncryptionSwitch, 'after'> {
  kind: 'encryption-switch';
  conversation: string;
}

/** Removes the placeholder of a message that has now been decrypted. */
export interface DecryptedChange {
  kind: 'decrypted';
  id: string;
}

/** The user asks to erase the hidden text of a retracted message. */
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

/** Encrypted rows. The archive cannot read them, nor tell from their names what they are. */
export interface SecretsChange {
  kind: 'secrets';
  rows: [name: string, value: string][];
  /** The names of rows to delete. */
  removed?: string[];
}

export interface ReadChange {
  kind: 'read';
  conversation: string;
  /** The local id of the last message read. If absent, all messages are read. */
  upTo?: string;
  /** Reads only the thread of that message, or only what is not folded into threads. */
  only?: 'thread' | 'unfolded';
}

/** The user follows or leaves the thread of the message with this id. */
export interface FollowChange {
  kind: 'follow';
  id: string;
  isFollowed: boolean;
}

/** Marks one message as read, without marking those before it. */
export interface SkipChange {
  kind: 'skip';
  id: string;
}

/** Marks a message as unread, with the incoming ones after it. */
export interface UnreadChange {
  kind: 'unread';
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

/** A message from a backup. It counts in `Committed.newIndexes` if it was not stored yet. */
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
  | PlaceholderChange
  | StatusChange
  | ReactionsChange
  | RetractionChange
  | MarkerChange
  | CallProposal
  | CallSignalChange
  | FileLinks
  | JoinFileLinks
  | EncryptedChange
  | SwitchChange
  | DecryptedChange
  | EraseHiddenChange
  | RestoredMessage
  | RestoredOrder
  | RestoredSpan
  | RetryChange
  | CancelChange
  | FormAnswerChange
  | ReadChange
  | FollowChange
  | SkipChange
  | UnreadChange
  | DraftChange
  | RosterChange
  | ProfileChange
  | SecretsChange
  | MemoryChange;

/** What a commit changed. */
export interface Outcome {
  /** Messages that are new, except for old history. */
  added: ChatMessage[];
  /** Messages that have changed or moved, and old history. */
  updated: ChatMessage[];
  /** Messages that were deleted. */
  removed: ChatMessage[];
  conversations: Conversation[];
}

export interface Committed extends Outcome {
  /** The indexes of the changes that were new messages or corrections, rather than duplicates. */
  newIndexes: number[];
  /** The items that were added to the outbox. */
  queued: OutboxItem[];
  /** The wire ids of the items that were removed from the outbox unsent. */
  cancelled: string[];
  /** The items that left the outbox because they were sent or have failed. */
  settled: { conversation: string; wireId: string }[];
  /** For each correction that arrived live and whose original is not stored: its room, if it has one. */
  lostEdits: { room?: string }[];
  /** The newest message that the user has just read here, in each conversation, and whether threads are left unread. */
  read: ({ conversation: string; leavesThreads?: boolean } & WireIds)[];
}

/** A message or a correction that the server has yet to confirm. */
export interface OutboxItem {
  wireId: string;
  conversation: string;
  body: string;
  writtenAt: number;
  /** The message goes to everyone in a room. */
  isForRoom?: boolean;
  thread?: string;
  parentThread?: string;
  threadMark?: ThreadMark;
  reply?: { target: string; to: string; quote: string };
  fileUrl?: string;
  /** The message must never be sent unencrypted. */
  isEncrypted?: boolean;
  /** For a correction, the wire id of the original. */
  replaces?: string;
  /** For a correction, a time later than that of every earlier correction. */
  editedAt?: number;
}

/** What the archive held when the account was opened. */
export interface Stored {
  roster: RosterItem[];
  profiles: Profile[];
  outbox: OutboxItem[];
  memory: Memory;
}

/** The saved stanza of a message that could not be decrypted yet, and the id of its placeholder. */
export interface KeptStanza {
  id: string;
  kept: string;
  /** The stanza's position in the server's archive, if that has become known since. */
  place?: ArchivePlace;
}

/** A stored message, with its ids on the wire. */
export interface StoredMessage {
  message: ChatMessage;
  ids: WireIds;
}

import type { BackupHandle } from './backup/backup';
import type { EncryptionHandle, EncryptionState } from './encryption/encryption';
import type { WhichFile } from './files/files';
import type { OutgoingFile, PictureResult, Transfer } from './files/transfer';
import type { RemoteCommand, Step, StepAnswer } from './forms/command';
import type { Form, FormValues } from './forms/form';
import type { SyncState } from './history/sync';
import type {
  ChatMessage,
  ChatState,
  Conversation,
  MessageVersion,
  PageRequest,
  SendOptions,
} from './messages/chat';
import type { Contact, OwnStatus, Profile } from './people/contact';
import type {
  Affiliation,
  Invitation,
  JoinOptions,
  ListedRoom,
  Moderation,
  NotifyLevel,
  OccupantChanges,
  Room,
} from './rooms/room';
import type { SearchOptions } from './search/search';
import type { ConnectionState, LoginSettings } from './sign-in/connection';
import type { Outcome } from './storage/change';

export type AccountEvent =
  | { kind: 'connection'; state: ConnectionState }
  | { kind: 'sync'; state: SyncState }
  /** Sent once the messages are on disk. */
  | ({ kind: 'messages' } & Outcome)
  | { kind: 'contacts'; changed: Contact[]; removed: string[] }
  | { kind: 'profile'; profile: Profile }
  | { kind: 'own-status'; status: OwnStatus }
  | { kind: 'chat-state'; address: string; state: ChatState }
  | { kind: 'room'; room: Room }
  | ({ kind: 'occupants' } & OccupantChanges)
  | { kind: 'notify'; address: string; level: NotifyLevel }
  | { kind: 'transfer'; transfer: Transfer }
  | { kind: 'encryption'; state: EncryptionState }
  | { kind: 'backup'; job: string; done: number }
  | { kind: 'blocked'; addresses: string[] }
  /** The conversation is no more. */
  | { kind: 'cleared'; address: string }
  /** Events may have been missed, so all that is shown is to be read again. `isAnywhere`: old history too. */
  | { kind: 'reload'; isAnywhere?: boolean }
  /** All who are waiting to hear whether they may see the user's presence. */
  | { kind: 'requests'; addresses: string[] };

/** What Natter tells other people by itself. */
export interface Privacy {
  sendReceipts: boolean;
  sendTyping: boolean;
  sendReadMarkers: boolean;
}

/** What there is to know at one moment. Events tell what changes after it. */
export interface Overview {
  connection: ConnectionState;
  contacts: Contact[];
  conversations: Conversation[];
  requests: string[];
  profiles: Profile[];
  transfers: Transfer[];
  blocked: string[];
  encryption: EncryptionState;
  rooms: Room[];
  occupantChanges: OccupantChanges[];
  /** For conversations that are no rooms, where it is not `always`. */
  notify: [address: string, level: NotifyLevel][];
  ownStatus: OwnStatus;
  sync: SyncState;
}

/** An account as its one owner has it. */
export interface Engine extends AccountHandle {
  /** With `keepTrying`, a failure that may pass still rejects, but is tried again afterwards. */
  connect(settings: LoginSettings, keepTrying?: boolean): Promise<void>;
  /** Opens the encryption keys, before connecting. Without a key, it uses one in a file beside them. */
  unlock(key?: Uint8Array): Promise<void>;
  /** Lets the server have the password itself (PLAIN), until it next uses SCRAM. */
  allowPlain(): Promise<void>;
  /** Lets the next sign-in have a weaker channel binding than the last, or none. */
  allowUnbound(): Promise<void>;
  /** Forgets the sign-in token and, if the server can be reached, has that forget it too. */
  dropToken(): Promise<void>;
  /** Whether there are encryption keys that this key does not open, so that it would make a new device. */
  needsOtherKey(key: Uint8Array | undefined): Promise<boolean>;
  /** Takes this device off the account's lists, before its keys are deleted. False if the server was not told. */
  withdrawDevice(): Promise<boolean>;
  /** Clears the history of each conversation that has something waiting to be sent. */
  clearUnsent(): Promise<void>;
  disconnect(): Promise<void>;
  close(): Promise<void>;
  changePassword(password: string): Promise<void>;
  setPrivacy(privacy: Privacy): Promise<void>;
  /** While the user is idle, they show as away, and the server may hold back what can wait. */
  setIdle(isIdle: boolean): Promise<void>;
  /** Resolves when all that the server's archive holds is stored. */
  synced(): Promise<void>;
}

/**
 * An account as the editor sees it. Every call is asynchronous and takes and gives plain data, so the
 * account need not live in the caller's process.
 */
export interface AccountHandle extends RoomHandle, FileHandle, EncryptionHandle, BackupHandle {
  overview(): Promise<Overview>;
  subscribe(listener: (event: AccountEvent) => void): () => void;

  send(to: string, body: string, options?: SendOptions): Promise<ChatMessage>;
  correct(id: string, body: string, wireId?: string): Promise<void>;
  retry(id: string): Promise<void>;
  /** Adds the user's reaction to a message, or takes it away. */
  react(id: string, emoji: string, isOn: boolean): Promise<void>;
  /** Takes back the user's own message or, as a moderator, someone else's. */
  retract(id: string, reason?: string): Promise<void>;
  /** Erases, on this device, the text of a deleted message that is only hidden. */
  eraseHidden(id: string): Promise<void>;
  message(id: string): Promise<ChatMessage>;
  /**
   * The message that this one replies to, if it may be shown as its quote. With `fetch` it is for going
   * there: a room's past is fetched for it, and any message with that id will do.
   */
  quoted(id: string, fetch?: boolean): Promise<ChatMessage | undefined>;
  /** Removes a message that is pending. If it had left after all, sync brings it back. */
  cancel(id: string): Promise<void>;
  /** Submits the form in a message; without values, cancels it. */
  answerForm(id: string, values?: FormValues): Promise<void>;
  setChatState(address: string, state: ChatState): Promise<void>;
  /** The original first. */
  versions(id: string): Promise<MessageVersion[]>;
  history(address: string, page?: PageRequest): Promise<ChatMessage[]>;
  /** Newest first. */
  search(text: string, options?: SearchOptions): Promise<ChatMessage[]>;
  /** The newest messages that share code from the file with this path in a repository. */
  discussing(path: string): Promise<ChatMessage[]>;
  /** These messages alone stop being unread. Nobody is told. */
  skipUnread(ids: string[]): Promise<void>;
  firstUnread(address: string): Promise<ChatMessage | undefined>;
  markRead(address: string, upTo?: string): Promise<void>;
  /** Removes the conversation from this device, with its draft and what is still to be sent. */
  clearHistory(address: string): Promise<void>;
  setNotify(address: string, level: NotifyLevel): Promise<void>;
  draft(address: string): Promise<string>;
  saveDraft(address: string, text: string): Promise<void>;

  /** The address under which Natter keeps the conversation that this one means. */
  conversationWith(address: string): Promise<string>;
  addContact(address: string, name?: string): Promise<void>;
  /** An empty name removes the name. */
  editContact(address: string, edit: { name?: string; groups?: string[] }): Promise<void>;
  removeContact(address: string): Promise<void>;
  /** Asks for the nickname and avatar of someone whose changes the server does not pass on. */
  lookUp(address: string): Promise<void>;
  avatar(hash: string): Promise<Uint8Array | undefined>;
  setStatus(status: OwnStatus): Promise<void>;
  setNickname(nickname: string): Promise<void>;
  /** Takes a picture file's bytes; without any, withdraws the avatar. */
  setAvatar(picture?: Uint8Array): Promise<void>;
  answerRequest(address: string, accept: boolean): Promise<void>;

  block(address: string, report?: 'spam' | 'abuse'): Promise<void>;
  unblock(address: string): Promise<void>;
  /** What someone has published about themselves, as a form to be read. */
  profileCard(address: string): Promise<Form>;

  /** Those of this address or, without one, of the user's server and of contacts that are online. */
  listCommands(address?: string): Promise<RemoteCommand[]>;
  /** Without an answer, starts it. */
  runCommand(command: RemoteCommand, answer?: StepAnswer): Promise<Step>;
}

export interface RoomHandle {
  /** Gives its address. In a room that is joined already, another nickname is taken up. */
  joinRoom(address: string, options?: JoinOptions): Promise<string>;
  /** Gives its address. */
  createRoom(name: string, kind: 'private' | 'public'): Promise<string>;
  leaveRoom(room: string): Promise<void>;
  /** The public rooms on the user's server. */
  listRooms(): Promise<ListedRoom[]>;
  invite(room: string, address: string, reason?: string): Promise<void>;
  /** The one in the message with this id. */
  invitation(id: string): Promise<Invitation>;
  /** Notes the answer to the invitation in a message, and passes on a refusal. Joining is up to the caller. */
  answerInvitation(id: string, accept: boolean): Promise<void>;
  setSubject(room: string, subject: string): Promise<void>;
  requestVoice(room: string): Promise<void>;
  moderate(room: string, moderation: Moderation): Promise<void>;
  /** The addresses that have this affiliation. */
  affiliated(room: string, affiliation: Affiliation): Promise<string[]>;
  roomSettings(room: string): Promise<Form>;
  configureRoom(room: string, form: Form, values: FormValues): Promise<void>;
  destroyRoom(room: string, reason?: string): Promise<void>;
}

export interface FileHandle {
  /** Rejects if the server would not take a file of this size. */
  checkUpload(name: string, size: number): Promise<void>;
  /** Resolves once it has begun. Events tell how it goes. */
  sendFile(to: string, file: OutgoingFile): Promise<void>;
  /** Saves a message's first file, or the one that is named. Resolves with `false` if it is cancelled. */
  saveFile(id: string, path: string, which?: WhichFile): Promise<boolean>;
  retryTransfer(id: string): Promise<void>;
  cancelTransfer(id: string): Promise<void>;
  /** The picture in a message, as a `data:` URL. `isAsked`: the user has asked to see it. */
  picture(id: string, isAsked: boolean, which?: WhichFile): Promise<PictureResult>;
}

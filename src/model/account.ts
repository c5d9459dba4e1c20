import type { EncryptionState } from './encryption/encryption';
import type { Transfer } from './files/transfer';
import type { SyncState } from './history/sync';
import type { ChatState, Conversation } from './messages/chat';
import type { Contact, OwnStatus, Profile, RequestNote } from './people/contact';
import type { NotifyLevel, OccupantChanges, Room } from './rooms/room';
import type { ConnectionState } from './sign-in/connection';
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
  /** The conversation is muted until this time. Without one, such a mute has ended. */
  | { kind: 'muted'; address: string; until?: number }
  /** All the pinned conversations that are not rooms. A room says itself whether it is pinned. */
  | { kind: 'pinned'; addresses: string[] }
  | { kind: 'transfer'; transfer: Transfer }
  | { kind: 'encryption'; state: EncryptionState }
  | { kind: 'backup'; job: string; done: number }
  | { kind: 'blocked'; addresses: string[] }
  /** The draft that an agent has left in the conversation has changed. */
  | { kind: 'agent-draft'; address: string }
  /** The conversation's history was deleted. */
  | { kind: 'cleared'; address: string }
  /** Events may have been missed, so reload all that is shown. With `isAnywhere`, old history too. */
  | { kind: 'reload'; isAnywhere?: boolean }
  /** Everyone whose contact request is still unanswered, and what some of them wrote in it. */
  | { kind: 'requests'; addresses: string[]; notes: RequestNote[] }
  /** The ids of all the messages that are saved for later. */
  | { kind: 'saved'; ids: string[] };

/** Which notifications Natter sends to other people automatically. */
export interface Privacy {
  sendReceipts: boolean;
  sendTyping: boolean;
  sendReadMarkers: boolean;
}

/** A snapshot of an account's state. Events report the changes after it. */
export interface Overview {
  connection: ConnectionState;
  contacts: Contact[];
  conversations: Conversation[];
  requests: string[];
  requestNotes: RequestNote[];
  saved: string[];
  profiles: Profile[];
  transfers: Transfer[];
  blocked: string[];
  encryption: EncryptionState;
  rooms: Room[];
  occupantChanges: OccupantChanges[];
  /** The notification levels other than `always`, for conversations that are not rooms. */
  notify: [address: string, level: NotifyLevel][];
  muted: [address: string, until: number][];
  pinned: string[];
  ownStatus: OwnStatus;
  sync: SyncState;
}

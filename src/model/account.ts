import type { Outcome } from './change';
import type { ChatMessage, Conversation, PageRequest } from './chat';
import type { ConnectionState, LoginSettings } from './connection';
import type { Contact } from './contact';

export type AccountEvent =
  | { kind: 'connection'; state: ConnectionState }
  /** Sent once the messages are on disk. */
  | ({ kind: 'messages' } & Outcome)
  | { kind: 'contacts'; changed: Contact[]; removed: string[] }
  /** All who are waiting to hear whether they may see the user's presence. */
  | { kind: 'requests'; addresses: string[] };

/** What there is to know at one moment. Events tell what changes after it. */
export interface Overview {
  connection: ConnectionState;
  contacts: Contact[];
  conversations: Conversation[];
  requests: string[];
}

/**
 * An account as the editor sees it. Every call is asynchronous and takes and gives plain data, so the
 * account need not live in the caller's process.
 */
export interface AccountHandle {
  /** With `keepTrying`, a failure that may pass still rejects, but is tried again afterwards. */
  connect(settings: LoginSettings, keepTrying?: boolean): Promise<void>;
  disconnect(): Promise<void>;
  close(): Promise<void>;
  overview(): Promise<Overview>;
  subscribe(listener: (event: AccountEvent) => void): () => void;

  send(to: string, body: string): Promise<ChatMessage>;
  history(address: string, page?: PageRequest): Promise<ChatMessage[]>;
  search(text: string, limit?: number): Promise<ChatMessage[]>;
  firstUnread(address: string): Promise<ChatMessage | undefined>;
  markRead(address: string, upTo?: string): Promise<void>;
  draft(address: string): Promise<string>;
  saveDraft(address: string, text: string): Promise<void>;

  addContact(address: string, name?: string): Promise<void>;
  answerRequest(address: string, accept: boolean): Promise<void>;
}

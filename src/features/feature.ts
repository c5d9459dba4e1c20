import type { Connection } from '../connection/connection';
import type { Dispatcher } from '../handlers/dispatcher';
import type { AccountEvent, Privacy } from '../model/account';
import type { Log } from '../model/log';
import type {
  Change,
  Committed,
  KeptStanza,
  OutboxItem,
  Stored,
  StoredMessage,
} from '../model/storage/change';
import type { Memory } from '../model/storage/memory';
import type { Message } from '../stanza/message';
import type { Envelope, Leaving } from './envelope';

export interface EnvelopeChannels {
  /** Every message, whatever its source, in order. Each matching handler runs. */
  message: Envelope;
  /** The same envelope once it is on disk, unless it is a duplicate. */
  newMessage: Envelope;
  /** The result of a batch of envelopes, once it is on disk. */
  stored: Committed;
  /** A message of the user's that bypasses the outbox, just before it is sent. */
  sendingNow: Message;
  /** A message from the outbox, for features to add to. */
  leaving: Leaving;
  /** A message from the outbox, as it is handed to the connection. */
  left: OutboxItem;
}

/** What a feature is given. It registers its handlers and returns its operations. */
export interface FeatureContext {
  connection: Pick<
    Connection,
    | 'jid'
    | 'resource'
    | 'stanzas'
    | 'requests'
    | 'send'
    | 'signal'
    | 'deliver'
    | 'checkSize'
    | 'offers'
    | 'isUp'
    | 'deadlineMs'
    | 'deadline'
    | 'dialler'
  >;
  envelopes: Dispatcher<EnvelopeChannels>;
  /** Queues a source's envelopes in the inbox. `alongside` reaches the disk in the same batch. */
  accept: (envelopes: Envelope[], alongside?: Change[]) => void;
  /** Resolves when everything accepted so far is on disk. */
  allStored: () => Promise<void>;
  /** `take` runs for each batch. Its changes reach the disk with every envelope dispatched so far. */
  withEachBatch: (take: () => Change[]) => void;
  /** Stores changes that came in no envelope. Resolves once they are on disk. */
  commit: (changes: Change[]) => Promise<Committed>;
  stored: Stored;
  /** What the outbox on disk holds now. */
  readOutbox: () => Promise<OutboxItem[]>;
  readMemory: () => Promise<Memory>;
  /** The stanzas that were stored undecrypted for one of the user's devices while its keys were missing. */
  readKept: (device: number) => Promise<KeptStanza[]>;
  /** Resolves a typed address to the address under which its conversation is stored. */
  conversationWith: (address: string) => Promise<string>;
  /** A stored message by its local id. Rejects if there is none. */
  lookUp: (id: string) => Promise<StoredMessage>;
  pictures: {
    has(hash: string): Promise<boolean>;
    save(bytes: Uint8Array): Promise<void>;
    /** Removes the pictures that no stored profile uses. */
    sweep(): Promise<void>;
  };
  /** Announces, through service discovery, that Natter supports these features. */
  advertise: (...features: string[]) => void;
  advertised: ReadonlySet<string>;
  privacy: Readonly<Privacy>;
  /** The words that count as mentions of the user. The list is changed in place. */
  keywords: readonly string[];
  emit: (event: AccountEvent) => void;
  /** Reports that something about a person has changed, so that they are redrawn. */
  personChanged: (address: string) => void;
  /** Shows the user a warning. */
  tell: (message: string) => void;
  log: Log;
  /** Runs after each login, concurrently with the other features' steps. */
  onLogin: (step: () => Promise<void>) => void;
  /** Runs when every `onLogin` step has finished, and again whenever that login is resumed. */
  onOnline: (step: () => void) => void;
  /** Runs when a login has ended for good. A broken link alone does not end it. */
  onLogout: (step: () => void) => void;
  /** Runs every few seconds while online, on the timer that watches the link. */
  onTick: (step: () => void) => void;
  /** Runs when the archive may have lost something that it held. */
  onDataLoss: (step: () => Promise<unknown>) => void;
}

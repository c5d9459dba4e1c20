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
  /** The same envelope once it is on disk, if it was seen for the first time. */
  news: Envelope;
  /** What a batch of them has made different, once it is on disk. */
  stored: Committed;
  /** Any other message of the user's, just before it is sent. */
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
  /** The one way in for a source. `alongside` reaches the disk in the same batch. */
  accept: (envelopes: Envelope[], alongside?: Change[]) => void;
  /** Resolves when all that was accepted so far is on disk. */
  allStored: () => Promise<void>;
  /** What this gives reaches the disk together with every envelope that the features have seen so far. */
  withEachBatch: (take: () => Change[]) => void;
  /** Stores changes that came in no envelope. Resolves once they are on disk. */
  commit: (changes: Change[]) => Promise<Committed>;
  stored: Stored;
  /** What the outbox on disk holds now. */
  readOutbox: () => Promise<OutboxItem[]>;
  readMemory: () => Promise<Memory>;
  /** What was kept for one of this account's own devices while its keys were away. */
  readKept: (device: number) => Promise<KeptStanza[]>;
  /** The address under which Natter keeps the conversation that a typed address means. */
  conversationWith: (address: string) => Promise<string>;
  /** A stored message by its local id. Rejects if there is none. */
  lookUp: (id: string) => Promise<StoredMessage>;
  pictures: {
    has(hash: string): Promise<boolean>;
    save(bytes: Uint8Array): Promise<void>;
    /** Removes those that no stored profile shows. */
    sweep(): Promise<void>;
  };
  /** Tells others, through service discovery, that Natter understands this. */
  advertise: (...features: string[]) => void;
  advertised: ReadonlySet<string>;
  privacy: Readonly<Privacy>;
  emit: (event: AccountEvent) => void;
  /** Says that something about a person is different, so that they are shown anew. */
  personChanged: (address: string) => void;
  /** Shows the user a warning. */
  tell: (message: string) => void;
  log: Log;
  /** Runs after each login, side by side with the other features'. */
  onLogin: (step: () => Promise<void>) => void;
  /** Runs when all of those have finished, and again whenever that login is resumed. */
  onOnline: (step: () => void) => void;
  /** Runs when a login has ended for good. A broken link alone does not end it. */
  onLogout: (step: () => void) => void;
  /** Runs every few seconds while online, on the timer that watches the link. */
  onTick: (step: () => void) => void;
  /** Runs when the archive may have lost something that it held. */
  onDataLoss: (step: () => Promise<unknown>) => void;
}

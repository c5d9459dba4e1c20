import type { Connection } from '../connection/connection';
import type { Dispatcher } from '../handlers/dispatcher';
import type { AccountEvent } from '../model/account';
import type { Change, OutboxItem, Outcome } from '../model/change';
import type { RosterItem } from '../model/contact';
import type { Log } from '../model/log';
import type { Envelope } from './envelope';

/** What the archive held when the account was opened. */
export interface Stored {
  roster: RosterItem[];
  outbox: OutboxItem[];
}

/** What a feature is given. It registers its handlers and returns its operations. */
export interface FeatureContext {
  connection: Pick<Connection, 'jid' | 'stanzas' | 'requests' | 'send' | 'deliver' | 'checkSize'>;
  /** Every message, whatever its source, in order. Each matching handler runs. */
  envelopes: Dispatcher<{ message: Envelope }>;
  /** The one way in for a source. */
  accept: (envelope: Envelope) => void;
  /** Stores changes that came in no envelope. Resolves once they are on disk. */
  commit: (changes: Change[]) => Promise<Outcome>;
  stored: Stored;
  emit: (event: AccountEvent) => void;
  /** Says that something about a person is different, so that they are shown anew. */
  personChanged: (address: string) => void;
  log: Log;
  /** Runs after each login, side by side with the other features'. */
  onLogin: (step: () => Promise<void>) => void;
  /** Runs when all of those have finished. */
  onReady: (step: () => void) => void;
  onOffline: (step: () => void) => void;
}

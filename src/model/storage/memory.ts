import type { BackedUpTrust, Span } from '../backup/backup';
import type { SavedMode } from '../encryption/encryption';
import type { SyncCursor } from '../history/sync';
import type { OwedSubscription, OwnStatus } from '../people/contact';
import type { NotifyLevel, SavedRoom } from '../rooms/room';
import type { KnownServer } from '../sign-in/connection';

/** Single values that features keep from one run to the next. */
export interface Memory extends KnownServer {
  rosterVersion?: string;
  owedSubscriptions?: OwedSubscription[];
  /** Whether the server folds addresses by RFC 6122, and how it writes the user's own. */
  spelling?: { isFolded: boolean; own: string };
  syncCursor?: SyncCursor;
  /** When damage last cost messages. A cursor from before then goes over its history again. */
  damagedAt?: number;
  ownStatus?: OwnStatus;
  /** Where the server has said that files go. */
  uploadHosts?: string[];
  /** What the user was last told about the server's archive: a code, since words are translated. */
  archiveNotice?: string;
  /** This device's id for encryption, by which it knows when its keys are lost. */
  ownDeviceId?: number;
  /** When damage may have taken a conversation's mode. One that has none is then not known to be plain. */
  modesLostAt?: number;
  /** People whose new devices are not trusted blindly. */
  decidedOn?: string[];
  /** From a backup that was restored while the encryption keys were locked. */
  restoredTrust?: BackedUpTrust[];
  /** What a backup has given of a conversation, so that none of it is missed as unreadable. */
  [conversation: `restored ${string}`]: Span | undefined;
  /** Ids that this device had under a key that is away, the oldest first. */
  formerDevices?: { id: number; since: number }[];
  [mode: `encryption ${string}`]: SavedMode | undefined;
  /** Members whom the user has agreed to leave out, for as long as they have no device. */
  [room: `without ${string}`]: string[] | undefined;
  [room: `room ${string}`]: SavedRoom | undefined;
  /** The wire ids of what was written for a room while it was out of reach, and has never left. */
  [room: `unsent ${string}`]: string[] | undefined;
  [cursor: `cursor ${string}`]: SyncCursor | undefined;
  /** For a conversation that is no room. */
  [level: `notify ${string}`]: NotifyLevel | undefined;
}

export interface MemoryChange {
  kind: 'memory';
  values: Memory;
}

export function remember<Name extends keyof Memory>(name: Name, value: Memory[Name]): MemoryChange {
  const values: Memory = {};
  values[name] = value;
  return { kind: 'memory', values };
}

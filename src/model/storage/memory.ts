import type { BackedUpTrust, Span } from '../backup/backup';
import type { EncryptionSwitch, SavedMode } from '../encryption/encryption';
import type { SyncCursor } from '../history/sync';
import type { DraftTarget } from '../messages/chat';
import type { OwnStatus, QueuedSubscription } from '../people/contact';
import type { NotifyLevel, SavedRoom } from '../rooms/room';
import type { KnownServer } from '../sign-in/connection';

/** Small values that features store across restarts. */
export interface Memory extends KnownServer {
  rosterVersion?: string;
  owedSubscriptions?: QueuedSubscription[];
  /** Whether the server folds addresses by RFC 6122, and how it writes the user's own. */
  spelling?: { isFolded: boolean; own: string };
  /** Whether the server vouched for its stanza ids at the last login. */
  hasStanzaIds?: boolean;
  syncCursor?: SyncCursor;
  /** When storage damage last lost messages. A sync cursor from before then fetches its history again. */
  damagedAt?: number;
  ownStatus?: OwnStatus;
  /** The hosts that the server has named for uploads. */
  uploadHosts?: string[];
  /** The last notice about the server's archive, as a code, since the text depends on the language. */
  archiveNotice?: string;
  /** This device's id for encryption. It is stored apart from the keys, to detect when they are lost. */
  ownDeviceId?: number;
  /** When storage damage may have lost encryption modes. After that, a missing mode may not mean "off". */
  modesLostAt?: number;
  /** People whose new devices are not trusted blindly. */
  decidedOn?: string[];
  /** Trust decisions from a backup that was restored while the encryption keys were locked. */
  restoredTrust?: BackedUpTrust[];
  /** The period that restored backups cover, in which unreadable history needs no placeholder. */
  [conversation: `restored ${string}`]: Span | undefined;
  /** This device's earlier ids, whose keys are missing but may come back, the oldest first. */
  formerDevices?: { id: number; since: number }[];
  [mode: `encryption ${string}`]: SavedMode | undefined;
  /** Members whom the user has agreed to leave out, for as long as they have no device. */
  [room: `without ${string}`]: string[] | undefined;
  [room: `room ${string}`]: SavedRoom | undefined;
  /** The wire ids of messages that were written while the room was unreachable, and were never sent. */
  [room: `unsent ${string}`]: string[] | undefined;
  [cursor: `cursor ${string}`]: SyncCursor | undefined;
  /** When the user saved the message with this id for later. */
  [id: `saved ${string}`]: number | undefined;
  /** The message that a conversation's draft answers. */
  [conversation: `answering ${string}`]: DraftTarget | undefined;
  /** The key of the newest stored message when the user last chose Mark Unread. */
  [conversation: `unread ${string}`]: number | undefined;
  /** For a conversation that is not a room. */
  [level: `notify ${string}`]: NotifyLevel | undefined;
  /** When a conversation's mute ends. */
  [conversation: `muted ${string}`]: number | undefined;
  /** The pinned conversations that are not rooms. */
  pinned?: string[];
  /** The user lets the editor's agents read what is encrypted in the conversation. */
  [conversation: `agents ${string}`]: true | undefined;
  /** Where encryption was last turned on and off. */
  [conversation: `switched ${string}`]: EncryptionSwitch[] | undefined;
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

type KindOf<Name> = Name extends `${infer Kind} ${string}` ? Kind : never;
type Remembered<Kind extends KindOf<keyof Memory>> = NonNullable<Memory[`${Kind} ${string}`]>;

/** All the values of one kind, such as `room`, by the rest of their names. */
export function recall<Kind extends KindOf<keyof Memory>>(
  memory: Memory,
  kind: Kind,
): Map<string, Remembered<Kind>> {
  return new Map(
    Object.entries(memory)
      .filter(([name]) => name.startsWith(`${kind} `))
      .map(([name, value]) => [name.slice(kind.length + 1), value as Remembered<Kind>]),
  );
}

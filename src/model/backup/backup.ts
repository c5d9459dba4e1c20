/** The contents of a backup. These types are a stored format (docs/backup.md), so only add to them. */
import type { SavedMode, Trust } from '../encryption/encryption';
import type { Direction, MessageKind, MessageStatus } from '../messages/chat';
import type { NotifyLevel, SavedRoom } from '../rooms/room';

/** A message as it was first sent, or one edit of it. `details` is JSON. */
export interface BackedUpVersion {
  at: number;
  seq: number;
  sent_at: number;
  status: MessageStatus;
  failure: string | null;
  wire_id: string | null;
  origin_id: string | null;
  stanza_id: string | null;
  body: string;
  details: string | null;
}

export interface BackedUpMessage extends BackedUpVersion {
  conversation: string;
  sender: string;
  direction: Direction;
  type: MessageKind;
  mention: number;
  seen: number;
  reactions: string | null;
  author: string | null;
  subject: string | null;
  extra: string | null;
  /** For an edited message: the original, then each edit. */
  versions?: BackedUpVersion[];
}

export interface BackedUpTrust {
  people: {
    address: string;
    trust: Record<string, Trust | undefined>;
    /** The fingerprint of each device, by its version and id. */
    devices: Record<string, string>;
  }[];
  decidedOn: string[];
}

/** The times between which a conversation's encrypted messages were read. */
export type Span = [from: number, until: number];

export interface BackedUpState {
  trust: BackedUpTrust;
  modes: [conversation: string, mode: SavedMode][];
  modesLostAt?: number;
  drafts: [conversation: string, text: string][];
  rooms: SavedRoom[];
  notify: [conversation: string, level: NotifyLevel][];
  spans: [conversation: string, span: Span][];
}

export interface BackupWatch {
  signal?: AbortSignal;
  /** Called with the fraction done, from 0 to 1. */
  onProgress?: (done: number) => void;
}

export interface BackupSummary {
  address: string;
  /** The number of messages in the backup. */
  messages: number;
}

export interface RestoreSummary extends BackupSummary {
  /** The number of messages that were not stored before. */
  added: number;
}

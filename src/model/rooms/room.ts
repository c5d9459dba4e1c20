import type { Availability } from '../people/contact';
import type { Problem } from '../problem';

/** Roles and affiliations are ordered from least to most privileged. */
export const ROLES = ['none', 'visitor', 'participant', 'moderator'] as const;
export const AFFILIATIONS = ['outcast', 'none', 'member', 'admin', 'owner'] as const;
export const NOTIFY_LEVELS = ['always', 'mentions', 'never'] as const;

/** What someone may do while they are in a room. A visitor may only read. */
export type Role = (typeof ROLES)[number];
/** Someone's long-term rank in a room, whether or not they are in it. */
export type Affiliation = (typeof AFFILIATIONS)[number];
export type NotifyLevel = (typeof NOTIFY_LEVELS)[number];

export interface Occupant {
  nick: string;
  role: Role;
  affiliation: Affiliation;
  /** The occupant's real bare address, if the room shows it. */
  address?: string;
  availability: Availability;
  statusText?: string;
  /** The SHA-1 of the picture that they announce; empty if they say that they have none. */
  photo?: string;
}

/** What is stored about a room across restarts. */
export interface SavedRoom {
  address: string;
  nick: string;
  /** The user wants to be in the room. */
  isWanted: boolean;
  /** The server has had a bookmark for the room, so if it is missing, another device removed it. */
  wasBookmarked?: boolean;
  /** `givenName` is the bookmark's name, and `ownName` is the name that the room gives itself. */
  givenName?: string;
  ownName?: string;
  subject?: string;
  isPrivate?: boolean;
  isPersistent?: boolean;
  isIrc?: boolean;
  /** The user has been in the room on this device. */
  wasEntered?: boolean;
  notify?: NotifyLevel;
  isPinned?: boolean;
}

export interface Room {
  address: string;
  name: string;
  nick: string;
  isWanted: boolean;
  state: 'out' | 'joining' | 'joined';
  /** Why the user is not in the room, though they did not leave. */
  problem?: Problem;
  /** Where a destroyed room has moved. */
  successor?: string;
  subject?: string;
  /** Members only. */
  isPrivate: boolean;
  notify: NotifyLevel;
  isPinned?: boolean;
  role: Role;
  affiliation: Affiliation;
  mayChangeSubject: boolean;
  mayInvite: boolean;
  /** The user may remove other people's messages. */
  mayRemoveMessages: boolean;
  /** The room's archive goes further back than what is stored here. */
  hasOlder: boolean;
}

/** An event in a room while the user was there, such as a join. Notes are not stored. */
export interface RoomNote {
  at: number;
  kind: 'joined' | 'left' | 'other';
  text: string;
}

export interface OccupantChanges {
  room: string;
  /** `changed` is the full list, so anyone who is not in it has left. */
  whole: boolean;
  changed: Occupant[];
  removed: string[];
  notes: RoomNote[];
}

export interface Invitation {
  room: string;
  /** For an invitation that the room relays: who the room says is inviting. */
  inviter?: string;
  password?: string;
}

export interface ListedRoom {
  address: string;
  name?: string;
}

export interface JoinOptions {
  nick?: string;
  password?: string;
  /** Fails if the room does not exist, rather than creating it. */
  mustExist?: boolean;
}

export type Moderation = { reason?: string } & (
  { nick: string; role: Role } | { address: string; affiliation: Affiliation }
);

/** The room and the nickname in an occupant's address. */
export function splitOccupant(address: string): [room: string, nick: string | undefined] {
  const slash = address.indexOf('/');
  return slash < 0 ? [address, undefined] : [address.slice(0, slash), address.slice(slash + 1)];
}

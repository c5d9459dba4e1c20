import { t } from '../l10n';
import { LIMITS } from '../limits';
import {
  AFFILIATIONS,
  type Affiliation,
  type Occupant,
  type OccupantChanges,
  type RoomNote,
} from './room';

/** Who is in a room, by nickname, and what has happened there. */
export interface RoomPeople {
  occupants: Map<string, Occupant>;
  notes: RoomNote[];
}

export const NOBODY: RoomPeople = { occupants: new Map(), notes: [] };

/** `notes` stays the same list unless there are new ones. */
export function withOccupantChanges(
  roomPeople: RoomPeople,
  { whole, changed, removed, notes }: OccupantChanges,
): RoomPeople {
  const occupants = new Map(whole ? [] : roomPeople.occupants);
  for (const nick of removed) occupants.delete(nick);
  for (const occupant of changed) occupants.set(occupant.nick, occupant);
  if (whole) return { occupants, notes };
  return {
    occupants,
    notes:
      notes.length > 0
        ? [...roomPeople.notes, ...notes].slice(-LIMITS.roomNotes)
        : roomPeople.notes,
  };
}

export function rankOf(affiliation: Affiliation): number {
  return AFFILIATIONS.indexOf(affiliation);
}

/** A word for someone's standing, unless it is the usual one. */
export function titleOf({ role, affiliation }: Pick<Occupant, 'role' | 'affiliation'>): string {
  if (affiliation === 'owner') return t('Owner');
  if (affiliation === 'admin') return t('Admin');
  return { moderator: t('Moderator'), visitor: t('No voice'), participant: '', none: '' }[role];
}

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

export const EMPTY_ROOM: RoomPeople = { occupants: new Map(), notes: [] };

/** Keeps the same `notes` array unless there are new notes. */
export function withOccupantChanges(
  people: RoomPeople,
  { whole, changed, removed, notes }: OccupantChanges,
): RoomPeople {
  const occupants = new Map(whole ? [] : people.occupants);
  for (const nick of removed) occupants.delete(nick);
  for (const occupant of changed) occupants.set(occupant.nick, occupant);
  if (whole) return { occupants, notes };
  return {
    occupants,
    notes: notes.length > 0 ? [...people.notes, ...notes].slice(-LIMITS.roomNotes) : people.notes,
  };
}

export function rankOf(affiliation: Affiliation): number {
  return AFFILIATIONS.indexOf(affiliation);
}

/** A label for an occupant's role or affiliation. Empty for an ordinary participant. */
export function occupantTitle({
  role,
  affiliation,
}: Pick<Occupant, 'role' | 'affiliation'>): string {
  if (affiliation === 'owner') return t('Owner');
  if (affiliation === 'admin') return t('Admin');
  return { moderator: t('Moderator'), visitor: t('No voice'), participant: '', none: '' }[role];
}

/** One note replaces all messages encrypted before this device existed. It sits at the last one's position. */
import type { Span } from '../../model/backup/backup';
import type { NewMessage, RestoredSpan } from '../../model/storage/change';
import { remember } from '../../model/storage/memory';
import type { Edit } from '../edit';
import { writeMemory } from '../memory';
import { findVersion } from '../messages/find-by-id';
import { deleteRow, updateRow } from '../messages/row-writes';
import type { MessageRow } from '../messages/rows';
import { ACCOUNT } from '../storage/schema';

/** The note's stanza id. */
export const EARLIER = 'natter:earlier';

const MEMORY = { table: 'memory', sql: 'SELECT json FROM memory WHERE name = ?' };

export function findNote(edit: Edit, conversation: string): MessageRow | undefined {
  return findVersion(edit, conversation, EARLIER, ({ stanza_id }) => stanza_id === EARLIER)?.row;
}

function restoredSpan({ files }: Edit, conversation: string): Span | undefined {
  const row = files.get(ACCOUNT).cachedRow<{ json: string }>(MEMORY, `restored ${conversation}`);
  return row && (JSON.parse(row.json) as Span);
}

function isWithin(at: number, span: Span | undefined): boolean {
  return span !== undefined && span[0] <= at && at <= span[1];
}

export function noteEarlier(
  edit: Edit,
  message: NewMessage,
  insert: (note: NewMessage) => void,
): void {
  const { conversation, place, sentAt } = message;
  // The backup covers this time, so this stanza was something that makes no message, such as a reaction.
  if (isWithin(place?.at ?? sentAt, restoredSpan(edit, conversation))) return;
  const note = findNote(edit, conversation);
  if (!note) insert({ ...message, ids: { stanzaId: EARLIER }, inRoom: undefined });
  else if (place && place.at > note.at)
    updateRow(edit, note, { at: place.at, seq: place.seq, sent_at: sentAt });
}

/** Runs before the backup's messages are restored, since they may include the backup's own note. */
export function restoreSpan(edit: Edit, { conversation, span }: RestoredSpan): void {
  const [from, until] = restoredSpan(edit, conversation) ?? span;
  const whole: Span = [Math.min(from, span[0]), Math.max(until, span[1])];
  writeMemory(edit, remember(`restored ${conversation}`, whole));
  const note = findNote(edit, conversation);
  if (note && isWithin(note.at, span)) deleteRow(edit, note);
}

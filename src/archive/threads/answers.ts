import { LIMITS } from '../../model/limits';
import type { Reader } from '../edit';
import { quotedBy } from '../messages/quotes';
import { comparePlaces, readDetails, type MessageRow } from '../messages/rows';
import { dependentsOf } from './settling';

/** The newest of the messages that are in this one's thread or reply to it, oldest first. */
export function answersTo(reader: Reader, id: string): MessageRow[] {
  const root = reader.catalogue.row(id);
  const rows = new Map((root ? dependentsOf(reader, root) : []).map((row) => [row.key, row]));
  return [...rows.values()]
    .filter(
      (row) => readDetails(row).inThreadOf === id || quotedBy(reader, row, true)?.key === root?.key,
    )
    .sort(comparePlaces)
    .slice(-LIMITS.comments);
}

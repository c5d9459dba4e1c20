/** How far each side has read. */
import type { MarkerChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import { findTarget } from '../messages/find-by-id';
import { updateRow } from '../messages/row-writes';
import type { MessageRow } from '../messages/rows';
import { wait } from '../messages/waiting';
import { ACCOUNT, segmentFile } from '../storage/schema';
import { noteAnswer } from './unread';

interface Seen {
  seen_seq: number | null;
  seen_at: number | null;
}

const SEEN = {
  table: 'conversations',
  sql: 'SELECT seen_seq, seen_at FROM conversations WHERE address = ?',
};

export function addMarker(edit: Edit, change: MarkerChange): void {
  const { direction, inRoom, isPosition } = change;
  // In a one-to-one chat, a marker refers to a message from the other side.
  const accepts = (row: MessageRow): boolean =>
    !!inRoom || !!isPosition || row.direction !== direction;
  const row = findTarget(edit, isPosition ? 'position' : 'marker', change, accepts)?.row;
  if (!row) wait(edit.files, change);
  else if (direction === 'out') noteAnswer(edit, row, change);
  else propagateSeen(edit, updateRow(edit, row, { seen: 1 }));
}

/**
 * A read marker also covers all earlier messages. They are marked once the server's archive has given
 * the marked message a position, or at once if it was written on this device, where the order is known.
 */
export function propagateSeen(edit: Edit, row: MessageRow): void {
  const { files, catalogue } = edit;
  const { conversation, at, seq, key } = row;
  const isPlaced = row.last_seq !== null;
  if (!row.seen && !(isPlaced && row.direction === 'out')) return;
  const { seen_seq, seen_at } = files.get(ACCOUNT).cachedRow<Seen>(SEEN, conversation) as Seen;
  const isCovered = isPlaced && seq <= (seen_seq ?? -Infinity);
  if (isCovered && !row.seen) updateRow(edit, row, { seen: 1 });
  if (isCovered || !row.seen) return;

  if (isPlaced) {
    files.write(ACCOUNT, 'UPDATE conversations SET seen_seq = ?, seen_at = ? WHERE address = ?', [
      seq,
      at,
      conversation,
    ]);
  }
  const isOwn = !isPlaced && row.stanza_id === null;
  const which =
    isOwn || (!isPlaced && row.type === 'groupchat') ? '1' : isPlaced ? 'last_seq NOT NULL' : '0';
  const from = seen_at ?? -Number.MAX_SAFE_INTEGER;
  for (const { segment, first_at } of catalogue.ranges(conversation, from)) {
    if (first_at > at) continue;
    const earlier = files.get(segmentFile(segment)).all<MessageRow>(
      `SELECT * FROM messages WHERE conversation = ? AND at >= ? AND (at, seq, key) < (?, ?, ?)
       AND direction = 'out' AND status != 'pending' AND NOT seen AND ${which}`,
      [conversation, from, at, seq, key],
    );
    for (const one of earlier) updateRow(edit, one, { seen: 1 });
  }
}

/** Putting a message in its thread, and what that means for whether it is unread. */
import type { FollowChange } from '../../model/storage/change';
import { isFollowed } from '../../model/threads/thread';
import type { Edit } from '../edit';
import { quotedBy } from '../messages/quotes';
import { updateDetails, updateRow } from '../messages/row-writes';
import { comparePlaces, PROVISIONAL, readDetails, type MessageRow } from '../messages/rows';
import { membershipOf } from './membership';
import { newInThread, repliesOf, rootOf, threadNames } from './thread-index';

/** Indexes a message that has just been stored, and puts it in its thread. */
export function addToThread(edit: Edit, row: MessageRow): MessageRow {
  const names = threadNames(readDetails(row));
  for (const name of names) edit.catalogue.addId(row, name);
  return names.length > 0 ? placeInThread(edit, row) : row;
}

/** Puts the message in the thread that it belongs to now, or takes it out. */
export function placeInThread(edit: Edit, stored: MessageRow): MessageRow {
  const { inThreadOf: before, isUnseen } = readDetails(stored);
  const { root, isFolded } = membershipOf(edit, stored) ?? {};
  const inThreadOf = root && String(root.key);
  const row = updateDetails(edit, stored, {
    inThreadOf,
    isFolded: isFolded || undefined,
    isUnseen: isFolded ? isUnseen : undefined,
  });
  if (before !== undefined) edit.threads.add(before);
  if (!root) return row;

  if (inThreadOf !== before) edit.catalogue.addId(row, repliesOf(root.key));
  if (inThreadOf !== before && row.direction === 'out') followByWriting(edit, root, row);
  return row.unread && row.type === 'groupchat' ? weigh(edit, row, root) : row;
}

/** Only a message that was written just now undoes the choice to leave. */
function followByWriting(edit: Edit, root: MessageRow, own: MessageRow): void {
  const { isFollowed: choice } = readDetails(root);
  if (choice !== undefined && own.seq < PROVISIONAL) return;
  const followed = updateDetails(edit, root, { isFollowed: true });
  if (choice !== undefined || own.type !== 'groupchat') return;
  // Live replies may have come before sync brought the user's own.
  for (const row of newInThread(edit, followed, true))
    if (comparePlaces(row, own) > 0) weigh(edit, countAsUnread(edit, row), followed);
}

export function countAsUnread(edit: Edit, row: MessageRow): MessageRow {
  return updateRow(edit, updateDetails(edit, row, { isUnseen: undefined }), { unread: 1 });
}

/** A followed thread counts like a mention. What is folded into any other is not unread in the room. */
function weigh(edit: Edit, row: MessageRow, root: MessageRow): MessageRow {
  const { isFolded, mentions } = readDetails(row);
  if (isFollowed({ ...readDetails(root), direction: root.direction })) {
    if (row.mention) return row;
    return updateRow(edit, updateDetails(edit, row, { isInFollowedThread: true }), { mention: 1 });
  }
  // Each message of a thread replies to its root, which must not call back a user who has left.
  const isToOwnRoot = root.direction === 'out' && quotedBy(edit, row)?.key === root.key;
  const mention = isToOwnRoot && !mentions ? 0 : row.mention;
  if (mention || !isFolded) return updateRow(edit, row, { mention });
  return updateDetails(edit, updateRow(edit, row, { mention, unread: 0 }), { isUnseen: true });
}

export function follow(edit: Edit, change: FollowChange): void {
  const row = edit.catalogue.row(change.id);
  if (row) updateDetails(edit, rootOf(edit, row), { isFollowed: change.isFollowed });
}

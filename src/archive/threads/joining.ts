/**
 * Which thread a message is in. That depends on which messages are stored and not on the order in which they
 * came, so every device finds the same threads. docs/threads.md has the rules.
 */
import { isFollowed } from '../../model/threads/thread';
import type { FollowChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import { namedBy, quotedBy } from '../messages/quotes';
import { updateDetails, updateRow } from '../messages/row-writes';
import { comparePlaces, PROVISIONAL, readDetails, type MessageRow } from '../messages/rows';
import { repliesOf, rootOf, threadNames } from './thread-index';

interface Membership {
  root: MessageRow;
  isFolded: boolean;
}

/** While a commit is settling, a root may itself be in a thread. None if the way up leads through `row`. */
function topOf(edit: Edit, above: MessageRow, row: MessageRow): MessageRow | undefined {
  const passed = new Set([row.key]);
  for (let at = above; !passed.has(at.key);) {
    const next = rootOf(edit, at);
    if (next === at) return at;
    passed.add(at.key);
    at = next;
  }
  return undefined;
}

function membershipOf(edit: Edit, row: MessageRow): Membership | undefined {
  const { thread, reply, threadMark, retracted, inThreadOf, isFolded = false } = readDetails(row);
  const under = (above: MessageRow | undefined, folds: boolean): Membership | undefined => {
    const root = above && topOf(edit, above, row);
    return root && { root, isFolded: folds && !threadMark?.isShown };
  };
  // A deleted message no longer says where it belongs, so it stays where it was.
  if (retracted) return under(inThreadOf ? edit.catalogue.row(inThreadOf) : undefined, isFolded);

  const isInRoom = row.type === 'groupchat';
  const parent = quotedBy(edit, row);
  const name = threadMark?.root ?? thread;
  const named = name === undefined || name === reply?.target ? undefined : namedBy(edit, row, name);
  if (name !== undefined && name === reply?.target) return under(parent, true);
  // Outside rooms, some clients repeat on all that they send whichever thread they last received.
  if (named) return under(named, reply !== undefined || (isInRoom && named.stanza_id === name));
  if (!parent) return undefined;

  const above = readDetails(parent);
  if (isInRoom && thread !== undefined && thread === above.thread) return under(parent, true);
  if (above.inThreadOf !== undefined) return under(parent, above.isFolded ?? false);
  const first = above.repliesIn && edit.catalogue.row(above.repliesIn.first);
  return first && comparePlaces(first, row) < 0 ? under(parent, false) : undefined;
}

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
  if (readDetails(root).isFollowed === undefined || own.seq >= PROVISIONAL)
    updateDetails(edit, root, { isFollowed: true });
}

/** A followed thread counts like a mention. What is folded into any other is not unread in the room. */
function weigh(edit: Edit, row: MessageRow, root: MessageRow): MessageRow {
  if (isFollowed({ ...readDetails(root), direction: root.direction }))
    return updateRow(edit, row, { mention: 1 });
  const { isFolded, mentions } = readDetails(row);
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

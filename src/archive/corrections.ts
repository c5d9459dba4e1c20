import type { Correction } from '../model/change';
import { isBeforeClearing, wasCleared } from './clearing';
import { findReadableCopy, mergeCopy } from './copies';
import type { Edit } from './edit';
import { addMessage } from './messages';
import { enqueue, repeated } from './outbox';
import { updateRow } from './row-writes';
import { readDetails, type MessageRow } from './rows';
import { findTarget, newVersion, register, saveVersion, versionsOf } from './versions';
import { wait } from './waiting';

/** True if it is news. */
export function addCorrection(edit: Edit, correction: Correction): boolean {
  const copy = findReadableCopy(edit, correction);
  if (copy && correction.status === 'pending') return repeated(edit, copy);
  if (copy) mergeCopy(edit, copy, correction);
  if (copy || wasCleared(edit, correction)) return false;

  const { direction, inRoom } = correction;
  const mustProve = inRoom && direction === 'in';
  const isAuthor = (row: MessageRow): boolean => !mustProve || row.author === inRoom.author;
  // Nothing that came in clear may change an encrypted message, nor come to stand under its lock.
  const isAsSafe = (row: MessageRow): boolean => {
    const { encryption, unreadable } = readDetails(row);
    return !unreadable && encryption === correction.details?.encryption;
  };
  const target =
    findTarget(edit, correction, direction, (row) => isAuthor(row) && isAsSafe(row)) ??
    findTarget(edit, correction, direction, isAuthor);
  if (!target) {
    // What someone in a room may not correct, they have still said.
    if (mustProve && (inRoom.author === undefined || isSomeoneElses(edit, correction))) {
      return addMessage(edit, {
        ...correction,
        kind: 'message',
        from: inRoom.occupant,
        type: 'groupchat',
      });
    }
    if (!isBeforeClearing(edit, correction)) wait(edit.files, correction);
    return false;
  }

  const { row } = target;
  if (!isAsSafe(row)) {
    const from = direction === 'in' ? (inRoom?.occupant ?? row.sender) : row.sender;
    return addMessage(edit, { ...correction, kind: 'message', from, type: row.type });
  }
  const versions = versionsOf(edit.files, row);
  const number = versions.length;
  const version = { ...newVersion(correction, row.key, number, versions.at(-1)?.at ?? 0), number };
  const saved = saveVersion(edit, { row, version });
  register(edit, row, version);
  if (version.status === 'pending') enqueue(edit, saved);
  if (inRoom?.mentionsMe) updateRow(edit, saved.row, { mention: 1 });
  return !correction.old;
}

function isSomeoneElses(edit: Edit, correction: Correction): boolean {
  return (findTarget(edit, correction, 'in') ?? findTarget(edit, correction, 'out')) !== undefined;
}

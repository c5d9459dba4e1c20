import type { Correction } from '../model/change';
import { isBeforeClearing, wasCleared } from './clearing';
import { findCopy, mergeCopy } from './copies';
import type { Edit } from './edit';
import { enqueue, repeated } from './outbox';
import { findTarget, newVersion, register, saveVersion, versionsOf } from './versions';
import { wait } from './waiting';

/** True if it is news. */
export function addCorrection(edit: Edit, correction: Correction): boolean {
  const copy = findCopy(edit, correction);
  if (copy && correction.status === 'pending') return repeated(edit, copy);
  if (copy) mergeCopy(edit, copy, correction);
  if (copy || wasCleared(edit, correction)) return false;

  const target = findTarget(edit, correction, correction.direction);
  if (!target) {
    if (!isBeforeClearing(edit, correction)) wait(edit.files, correction);
    return false;
  }

  const { row } = target;
  const versions = versionsOf(edit.files, row);
  const number = versions.length;
  const version = { ...newVersion(correction, row.key, number, versions.at(-1)?.at ?? 0), number };
  const saved = saveVersion(edit, { row, version });
  register(edit, row, version);
  if (version.status === 'pending') enqueue(edit, saved);
  return !correction.old;
}

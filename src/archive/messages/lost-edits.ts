/** An edit whose original never arrived is shown as a message: a placeholder for the original. */
import type {
  Change,
  Correction,
  LostEditsChange,
  PlaceholderChange,
} from '../../model/storage/change';
import type { Edit } from '../edit';
import { findReadableCopy } from './duplicates';
import { findTarget } from './find-by-id';
import { may, sourceOf } from './permission';
import { withRestoredReactions } from './reaction-sets';
import { removalOf, retract } from './retractions';
import { deleteRow, scrub, updateRow } from './row-writes';
import { idDetails, readDetails, writeDetails, type MessageRow } from './rows';
import {
  indexUnder,
  nextNumber,
  register,
  saveVersion,
  versionsOf,
  type NumberedVersion,
} from './versions';
import { allWaiting, stopWaiting, wait } from './waiting';

/** `write` applies a change, and the changes that were waiting for it. */
export function showLostEdits(
  edit: Edit,
  { room, startedAt, isComplete }: LostEditsChange,
  write: (change: Change) => void,
): void {
  const retractions = room === undefined ? [] : allWaiting(edit.files, 'retraction', room);
  // A room retracts by a stanza id that the edit lacks, and may then drop the original from its archive.
  const mayBeDeleted = ({ place, inRoom }: Correction): boolean =>
    retractions.some(
      ([, one]) =>
        (one.place?.seq ?? Infinity) > (place?.seq ?? Infinity) &&
        (one.retracted.moderator !== undefined || one.inRoom?.occupant === inRoom?.occupant),
    );
  const isLost = (one: Correction): boolean =>
    (room !== undefined || !one.inRoom) &&
    (one.place ? isComplete || !one.old : one.arrivedAt <= startedAt) &&
    one.body !== '' &&
    !mayBeDeleted(one);
  const lost = allWaiting(edit.files, 'correction', room)
    .filter(([, one]) => isLost(one))
    .sort(([, a], [, b]) => timeOf(a) - timeOf(b) || (a.place?.seq ?? 0) - (b.place?.seq ?? 0));

  for (const [offset, correction] of lost) {
    const { conversation, direction, inRoom, target, from, type } = correction;
    if (from === undefined || type === undefined) continue;
    // Storing an earlier edit of the same message may have just applied this one too.
    if (!stopWaiting(edit.files, offset, correction)) continue;
    // The edit refers to the other side's message, so no original is missing.
    if (!inRoom && findTarget(edit, 'edit', correction, (row) => row.direction !== direction))
      continue;
    const details = { ...correction.details, standsFor: target };
    write({ ...correction, kind: 'message', from, type, details });
    const row = findReadableCopy(edit, correction)?.row;
    if (!row) continue;
    indexUnder(edit, row, [target]);
    write({ kind: 'stand-in', conversation, direction, inRoom, target, id: String(row.key) });
  }
}

function timeOf({ writtenAt, place, sentAt }: Correction): number {
  return writtenAt ?? place?.at ?? sentAt;
}

/** When the original arrives after all, the placeholder becomes an edit of it. */
export function replacePlaceholder(edit: Edit, change: PlaceholderChange): void {
  const placeholder = edit.catalogue.row(change.id);
  if (!placeholder) return;
  const details = readDetails(placeholder);
  const source = sourceOf({ ...change, details });
  const mayTake = (row: MessageRow): boolean =>
    row.key !== placeholder.key &&
    readDetails(row).standsFor !== change.target &&
    may(source, 'correct', row);
  const { conversation, target } = change;
  let row = findTarget(edit, 'edit', { ...source, conversation, target }, mayTake)?.row;
  if (!row) return wait(edit.files, change);

  const versions = versionsOf(edit.files, placeholder);
  deleteRow(edit, updateRow(edit, placeholder, { unread: 0 }));
  if (readDetails(row).retracted) scrub(edit, placeholder);
  for (const one of versions) {
    const own = { ...readDetails(one), ...idDetails({}), reply: undefined };
    const number = nextNumber(edit.files, row);
    const version: NumberedVersion = { ...one, key: row.key, number, details: writeDetails(own) };
    row = saveVersion(edit, { row, version }).row;
    register(edit, row, version);
  }
  if (details.retracted) {
    retract(edit, row, details.retracted, { ...removalOf(placeholder), inRoom: change.inRoom });
  } else if (!readDetails(row).retracted) {
    updateRow(edit, row, {
      reactions: withRestoredReactions(row.reactions, placeholder.reactions),
      unread: placeholder.heard ? placeholder.unread : row.unread,
      mention: Math.max(row.mention, placeholder.mention),
      seen: Math.max(row.seen, placeholder.seen),
    });
  }
}

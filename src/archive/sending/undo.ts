/** The user's reactions and retractions show at once, and are undone if the other side refuses them. */
import type { ReactionsChange, RetractionChange, StatusChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import { findTarget } from '../messages/find-by-id';
import { withOwnReactionsOf } from '../messages/reaction-sets';
import { updateDetails, updateRow } from '../messages/row-writes';
import { fileOf, idDetails, readDetails, writeDetails, type MessageRow } from '../messages/rows';
import { indexUnder, versionsOf, writeVersion, type NumberedVersion } from '../messages/versions';
import type { Files } from '../storage/files';

interface UndoState {
  row: MessageRow;
  versions: NumberedVersion[];
}

const MOST_FOR_A_MESSAGE = 8;
const MOST_UNDOABLE = 100;

/** Keyed by the request's id. Never written to disk, since it may hold deleted text. */
const undoStates = new WeakMap<Files, Map<string, UndoState>>();

/** Records the user's request on its message. Returns the row to apply it to, unless it was refused. */
export function noteRequest(
  edit: Edit,
  row: MessageRow,
  { kind, wireId: id, direction }: ReactionsChange | RetractionChange,
): MessageRow | undefined {
  if (direction === 'in' || id === undefined) return row;
  const details = readDetails(row);
  const known = details.requests?.find((one) => one.id === id);
  if (known) return known.isRefused ? undefined : row;

  const kept = undoStates.get(edit.files) ?? new Map<string, UndoState>();
  const versions = kind === 'retraction' && row.edited ? versionsOf(edit.files, row) : [];
  undoStates.set(edit.files, kept.set(id, { row, versions }));
  for (const oldest of [...kept.keys()].slice(0, -MOST_UNDOABLE)) kept.delete(oldest);

  const requests = [...(details.requests ?? []), { id, kind }].slice(-MOST_FOR_A_MESSAGE);
  indexUnder(edit, row, [id]);
  return updateDetails(edit, row, { requests, refusal: undefined });
}

/** False if the bounce is not for one of the user's reactions or retractions. */
export function refuseRequest(
  edit: Edit,
  { conversation, target, failure }: StatusChange,
): boolean {
  const row = findTarget(edit, 'refusal', { conversation, target, direction: 'in' })?.row;
  const details = row && readDetails(row);
  const request = details?.requests?.find(({ id }) => id === target);
  if (!row || !details || !request) return false;
  if (request.isRefused) return true;
  request.isRefused = true;

  // Each request replaces the one before, so only those after the last accepted one are undone.
  const alike = details.requests?.filter(({ kind }) => kind === request.kind) ?? [];
  const undone = alike[alike.findLastIndex(({ isRefused }) => !isRefused) + 1];
  const before = undone && undoStates.get(edit.files)?.get(undone.id);
  const isRetraction = request.kind === 'retraction';
  const shown = before && isRetraction ? readDetails(before.row) : details;
  const isShown = undone && (isRetraction || !details.retracted);
  const refusal = isShown ? { of: request.kind, reason: failure ?? '' } : details.refusal;
  updateRow(edit, row, {
    ...(before && isRetraction && restored(edit, before)),
    ...(before &&
      !isRetraction &&
      !details.retracted && { reactions: withOwnReactionsOf(row.reactions, before.row.reactions) }),
    details: writeDetails({ ...shown, ...idDetails(details), refusal }),
  });
  return true;
}

function restored(edit: Edit, { row, versions }: UndoState): Partial<MessageRow> {
  const { key, body, subject, extra, reactions, edited } = row;
  if (!edited) edit.files.write(fileOf(key), 'DELETE FROM versions WHERE key = ?', [key]);
  for (const version of versions) writeVersion(edit, version);
  return { body, subject, extra, reactions, edited };
}

/** Retracting a message: by its sender, by a moderator, or by a tombstone in the server's archive. */
import type { Retraction } from '../../model/messages/chat';
import type { EraseHiddenChange, RetractionChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import { noteRequest } from '../sending/undo';
import { findTarget } from './find-by-id';
import { may, provesTarget, THE_USER, type Act, type Source } from './permission';
import { eraseQuotes } from './quotes';
import { deleteRow, scrub, updateDetails, updateRow } from './row-writes';
import {
  fileOf,
  idDetails,
  isErased,
  readDetails,
  keptOfThread,
  writeDetails,
  type MessageRow,
  type StoredDetails,
} from './rows';
import { keepOriginal } from './versions';
import { wait } from './waiting';

const NO_CONTENT = { body: '', subject: null, extra: null, reactions: null, unread: 0, mention: 0 };

export function addRetraction(edit: Edit, change: RetractionChange): void {
  const { inRoom, retracted } = change;
  const source = { ...change, isModeration: !!inRoom && retracted.moderator !== undefined };
  const use = source.isModeration ? 'moderation' : 'retraction';
  const find = (act: Act): MessageRow | undefined =>
    findTarget(edit, use, change, (one) => may(source, act, one))?.row;
  const meant = find('hide');
  const row = meant && noteRequest(edit, meant, change);
  if (row) retract(edit, row, retracted, source);
  if (meant) return;

  wait(edit.files, change);
  const flagged = find('doubt');
  if (flagged) updateDetails(edit, flagged, { hasUnprovenRetraction: true });
}

export function eraseHidden(edit: Edit, { id }: EraseHiddenChange): void {
  const row = edit.catalogue.row(id);
  const retracted = row && readDetails(row).retracted;
  if (retracted?.isKept) retract(edit, row as MessageRow, retracted, THE_USER);
}

/** Erases or hides, as the source is allowed. Ids and position stay, so that no duplicate restores the text. */
export function retract(
  edit: Edit,
  row: MessageRow,
  retracted: Retraction,
  source: Source,
): MessageRow {
  const stored = readDetails(row);
  const before = stored.retracted;
  const isNew = !before || (before.moderator === undefined && retracted.moderator !== undefined);
  if (!may(source, 'erase', row))
    return isNew && may(source, 'hide', row) ? hide(edit, row, retracted) : row;
  const wasEncrypted = provesTarget(source) || stored.encryption ? true : stored.wasEncrypted;
  if (!isNew && isErased(stored) && wasEncrypted === stored.wasEncrypted) return row;
  eraseQuotes(edit, row, source);
  return erase(edit, row, {
    ...idDetails(stored),
    ...keptOfThread(stored),
    retracted: isNew ? retracted : { ...before, isKept: undefined },
    wasEncrypted,
  });
}

/** The authority that the row's retraction had, so that it can be applied to another row. */
export function removalOf(row: Pick<MessageRow, 'details' | 'direction' | 'type'>): Source {
  const { retracted, wasEncrypted } = readDetails(row);
  const { direction, type } = row;
  const isModeration =
    !!retracted?.isKept || (type === 'groupchat' && retracted?.moderator !== undefined);
  return { direction, isModeration, encryption: wasEncrypted ? 'omemo' : undefined };
}

/** Reapplies an unencrypted retraction, as if the encrypted message had arrived before it. */
export function reapplyRetraction(edit: Edit, erased: MessageRow, row: MessageRow): MessageRow {
  deleteRow(edit, erased);
  return retract(edit, row, readDetails(erased).retracted ?? {}, removalOf(erased));
}

function erase(edit: Edit, row: MessageRow, details: StoredDetails): MessageRow {
  edit.files.write(fileOf(row.key), "UPDATE versions SET body = '', details = NULL WHERE key = ?", [
    row.key,
  ]);
  scrub(edit, row);
  return updateRow(edit, row, { ...NO_CONTENT, details: writeDetails(details) });
}

/** The text stays in `versions`, and keeps its encryption details. */
function hide(edit: Edit, row: MessageRow, retracted: Retraction): MessageRow {
  const stored = readDetails(row);
  const { encryption, encryptedBy, hasClearReferences } = stored;
  const details = writeDetails({
    ...idDetails(stored),
    ...keptOfThread(stored),
    encryption,
    encryptedBy,
    hasClearReferences,
    retracted: { ...retracted, isKept: true },
  });
  keepOriginal(edit, row);
  return updateRow(edit, row, { ...NO_CONTENT, edited: 1, details });
}

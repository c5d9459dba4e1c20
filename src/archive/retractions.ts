/** Taking a message back: by its sender, by a moderator, or by a tombstone in the server's archive. */
import type { RetractionChange } from '../model/change';
import type { Retraction } from '../model/chat';
import type { Edit } from './edit';
import { may, type Source } from './permission';
import { eraseQuotes } from './quotes';
import { scrub, updateRow } from './row-writes';
import { fileOf, readDetails, writeDetails, type MessageRow } from './rows';
import { findReferent, keepOriginal } from './versions';
import { wait } from './waiting';

const NO_CONTENT = { body: '', subject: null, extra: null, reactions: null, unread: 0, mention: 0 };

export function addRetraction(edit: Edit, change: RetractionChange): void {
  const { inRoom, retracted } = change;
  const source = { ...change, isModeration: !!inRoom && retracted.moderator !== undefined };
  const row = findReferent(edit, change, inRoom !== undefined, (one) => may(source, 'hide', one));
  if (row) retract(edit, row, retracted, source);
  else wait(edit.files, change);
}

/** Does as much as the source may. The ids and the place stay, so that a copy does not bring it back. */
export function retract(
  edit: Edit,
  row: MessageRow,
  retracted: Retraction,
  source: Source,
): MessageRow {
  const before = readDetails(row).retracted;
  const isNews = !before || (before.moderator === undefined && retracted.moderator !== undefined);
  if (may(source, 'erase', row)) {
    if (!isNews && !before.isKept) return row;
    eraseQuotes(edit, row, source);
    return erase(edit, row, isNews ? retracted : { ...before, isKept: undefined });
  }
  return isNews && may(source, 'hide', row) ? hide(edit, row, retracted) : row;
}

function erase(edit: Edit, row: MessageRow, retracted: Retraction): MessageRow {
  edit.files.write(fileOf(row.key), "UPDATE versions SET body = '', details = NULL WHERE key = ?", [
    row.key,
  ]);
  scrub(edit, row);
  const before = readDetails(row);
  const wasEncrypted = before.encryption ? true : before.wasEncrypted;
  return updateRow(edit, row, {
    ...NO_CONTENT,
    details: writeDetails({ retracted, wasEncrypted }),
  });
}

/** The text stays among its versions, and under the same protection. */
function hide(edit: Edit, row: MessageRow, retracted: Retraction): MessageRow {
  const { encryption, encryptedBy, hasClearReferences } = readDetails(row);
  const details = writeDetails({
    encryption,
    encryptedBy,
    hasClearReferences,
    retracted: { ...retracted, isKept: true },
  });
  keepOriginal(edit, row);
  return updateRow(edit, row, { ...NO_CONTENT, edited: 1, details });
}

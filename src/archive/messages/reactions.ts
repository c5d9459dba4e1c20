import type { ReactionsChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import { noteRequest } from '../sending/undo';
import { findTarget } from './find-by-id';
import { withReactions } from './reaction-sets';
import { updateRow } from './row-writes';
import { readDetails } from './rows';
import { wait } from './waiting';

/** Anyone in the conversation may react. Unencrypted reactions are stored separately, and shown as such. */
export function addReactions(edit: Edit, change: ReactionsChange): void {
  const meant = findTarget(edit, 'comment', change)?.row;
  if (!meant) return wait(edit.files, change);
  const row = readDetails(meant).retracted ? undefined : noteRequest(edit, meant, change);
  if (row) updateRow(edit, row, { reactions: withReactions(row.reactions, change) });
}

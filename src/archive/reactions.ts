import type { ReactionsChange } from '../model/change';
import type { Edit } from './edit';
import { withReactions } from './reaction-sets';
import { updateRow } from './row-writes';
import { readDetails } from './rows';
import { findReferent } from './versions';
import { wait } from './waiting';

/** Anyone in the conversation may react. What comes in clear is kept apart, and shown as such. */
export function addReactions(edit: Edit, change: ReactionsChange): void {
  const row = findReferent(edit, change, change.inRoom !== undefined);
  if (!row) wait(edit.files, change);
  else if (!readDetails(row).retracted)
    updateRow(edit, row, { reactions: withReactions(row.reactions, change) });
}

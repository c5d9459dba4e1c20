import type { CancelChange, RetryChange, SealedChange, StatusChange } from '../model/change';
import type { MessageStatus } from '../model/chat';
import type { Edit } from './edit';
import { dequeue, enqueue } from './outbox';
import { deleteRow, scrub } from './row-writes';
import { readDetails, writeDetails } from './rows';
import { findTarget, findVersion, saveVersion, versionsOf, type Found } from './versions';
import { wait } from './waiting';

/** The server confirms a message that it then bounces; a receipt proves that it arrived after all. */
const PROGRESS: MessageStatus[] = ['pending', 'sent', 'failed', 'delivered', 'read'];

/** A server can add a message with the same id, but not one that waits to be sent. */
function findPending(edit: Edit, conversation: string, wireId: string): Found | undefined {
  return findVersion(
    edit,
    conversation,
    wireId,
    ({ wire_id, status }) => wire_id === wireId && status === 'pending',
  );
}

export function setStatus(edit: Edit, change: StatusChange): void {
  const { status, failure = null, place } = change;
  const pending = place ? undefined : findPending(edit, change.conversation, change.target);
  const found = pending ?? findTarget(edit, change, 'out');
  if (!found) return wait(edit.files, change);

  const { version } = found;
  const wasRetried = status === 'failed' && place && place.seq < (version.last_seq ?? -Infinity);
  if (wasRetried || PROGRESS.indexOf(status) <= PROGRESS.indexOf(version.status)) return;
  saveVersion(edit, found, { status, failure });
  dequeue(edit, version);
}

export function markSealed(edit: Edit, { conversation, wireId }: SealedChange): void {
  const found = findPending(edit, conversation, wireId);
  const details = found && readDetails(found.version);
  // Its file went up in clear.
  if (!found || details?.file) return;
  const isInOrder = found.version.number > 0 || undefined;
  saveVersion(edit, found, {
    details: writeDetails({ ...details, encryption: 'omemo', isInOrder }),
  });
}

/** It goes again with the same ids, so that every device sees one message. */
export function retry(edit: Edit, { id }: RetryChange): void {
  let row = edit.catalogue.row(id);
  if (!row || readDetails(row).retracted) return;
  for (const version of versionsOf(edit.files, row)) {
    // The answer to a form has no text, and its values are not all kept.
    if (version.status !== 'failed' || version.body === '') continue;
    const saved = saveVersion(edit, { row, version }, { status: 'pending', failure: null });
    enqueue(edit, saved);
    row = saved.row;
  }
}

export function cancel(edit: Edit, { id }: CancelChange): void {
  const row = edit.catalogue.row(id);
  if (row?.status !== 'pending' || row.edited) return;
  dequeue(edit, row);
  deleteRow(edit, row);
  scrub(edit, row);
}

import type { MessageStatus } from '../../model/messages/chat';
import type {
  CancelChange,
  EncryptedChange,
  RetryChange,
  StatusChange,
} from '../../model/storage/change';
import type { Edit } from '../edit';
import { findTarget, findVersion } from '../messages/find-by-id';
import { deleteRow, scrub } from '../messages/row-writes';
import { readDetails, writeDetails } from '../messages/rows';
import { AWAITS_ECHO } from '../messages/split-lines';
import { saveVersion, versionsOf, type Found } from '../messages/versions';
import { wait } from '../messages/waiting';
import { dequeue, enqueue } from './outbox';
import { refuseRequest } from './undo';

/** A status only moves forward. A bounce can follow `sent`, and a receipt proves delivery despite a bounce. */
const PROGRESS: MessageStatus[] = ['pending', 'sent', 'failed', 'delivered', 'read'];

/** A server can inject a message with the same id, but not a pending one. */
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
  const lookup = { ...change, direction: 'in' } as const;
  const found = pending ?? findTarget(edit, 'status', lookup, (row) => row.direction === 'out');
  if (!found && status === 'failed' && refuseRequest(edit, change)) return;
  if (!found) return wait(edit.files, change);

  const { row, version } = found;
  const wasRetried = status === 'failed' && place && place.seq < (version.last_seq ?? -Infinity);
  if (wasRetried || PROGRESS.indexOf(status) <= PROGRESS.indexOf(version.status)) return;
  // The room may still echo the message, or Natter may have missed the echo.
  const isOpen = status === 'failed' && version.status === 'pending' && row.type === 'groupchat';
  const details = isOpen ? writeDetails({ ...readDetails(version), wasPending: true }) : undefined;
  saveVersion(edit, found, { status, failure, ...(details && { details }) });
  if (isOpen) edit.catalogue.addId(row, AWAITS_ECHO);
  dequeue(edit, found);
}

export function markEncrypted(edit: Edit, { conversation, wireId }: EncryptedChange): void {
  const found = findPending(edit, conversation, wireId);
  const details = found && readDetails(found.version);
  // The message's file was uploaded unencrypted.
  if (!found || details?.file) return;
  const isInOrder = found.version.number > 0 || undefined;
  saveVersion(edit, found, {
    details: writeDetails({ ...details, encryption: 'omemo', isInOrder }),
  });
}

/** Resends with the same ids, so that every device sees one message. */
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
  dequeue(edit, { row, version: { ...row, number: 0 } });
  deleteRow(edit, row);
  scrub(edit, row);
}

/** A file may be announced while it is still being uploaded. Its link then follows in another message. */
import { filesIn, textWithoutLinks, toFileDetails } from '../../model/files/files';
import type { SharedFile } from '../../model/messages/chat';
import type { FileLinks, JoinFileLinks, Reference } from '../../model/storage/change';
import type { Edit } from '../edit';
import { findReadableCopy } from '../messages/duplicates';
import { findTarget } from '../messages/find-by-id';
import { addMessage } from '../messages/messages';
import { may } from '../messages/permission';
import { deleteRow, updateDetails, updateRow } from '../messages/row-writes';
import { readDetails, type MessageRow } from '../messages/rows';
import { versionsOf } from '../messages/versions';
import { wait } from '../messages/waiting';

/**
 * Links are a separate message until the announcement arrives. It may never: servers archive no message
 * without a body. Links from anyone who may not edit it stay separate. True if a message is new.
 */
export function addFileLinks(edit: Edit, { reference, message }: FileLinks): boolean {
  const links = filesIn(message.details ?? {});
  const hasWords = textWithoutLinks({ ...message.details, body: message.body }) !== '';
  if (hasWords) return addMessage(edit, message);
  if (!findReadableCopy(edit, message) && join(edit, reference, links)) return false;

  const isNew = addMessage(edit, message);
  const key = findReadableCopy(edit, message)?.row.key;
  if (key !== undefined) joinFileLinks(edit, { ...reference, kind: 'join-file-links', key });
  return isNew;
}

/** The waiting change holds only the message's key, so that deleting the message deletes the links too. */
export function joinFileLinks(edit: Edit, change: JoinFileLinks): void {
  const row = edit.catalogue.row(change.key);
  const links = row && !row.edited ? filesIn(readDetails(row)) : [];
  if (!row || links.length === 0) return;
  if (join(edit, change, links)) deleteRow(edit, updateRow(edit, row, { unread: 0 }));
  else wait(edit.files, change);
}

/** False if no stored message announces all of these files. */
function join(edit: Edit, reference: Reference, links: SharedFile[]): boolean {
  const announces = (row: MessageRow): boolean => {
    if (readDetails(row).retracted) return true;
    const files = versionsOf(edit.files, row).flatMap((version) => filesIn(readDetails(version)));
    return links.every(({ id }) => files.some((file) => file.id === id));
  };
  const isOwn = (one: MessageRow): boolean => may(reference, 'correct', one) && announces(one);
  const row = findTarget(edit, 'comment', reference, isOwn)?.row;
  if (!row) return false;
  const files = filesIn(readDetails(row)).map((file) => ({
    ...file,
    url: file.url ?? links.find(({ id }) => id === file.id)?.url,
  }));
  updateDetails(edit, row, toFileDetails(files));
  return true;
}

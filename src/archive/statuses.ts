import type { OutboxItem, StatusChange } from '../model/change';
import type { MessageStatus } from '../model/chat';
import type { Catalogue } from './catalogue';
import type { Edit } from './edit';
import type { Files } from './files';
import { fileOf, toMessage } from './rows';
import { ACCOUNT } from './schema';

/** The server confirms a message that it then bounces; a receipt proves that it arrived after all. */
const PROGRESS: MessageStatus[] = ['pending', 'sent', 'failed', 'delivered', 'read'];

export function setStatus(edit: Edit, change: StatusChange): void {
  const { conversation, target, status, failure = null } = change;
  const row = edit.catalogue.find(
    conversation,
    target,
    ({ direction, wire_id }) => direction === 'out' && wire_id === target,
  );
  if (!row || PROGRESS.indexOf(status) <= PROGRESS.indexOf(row.status)) return;

  edit.files.write(fileOf(row.key), 'UPDATE messages SET status = ?, failure = ? WHERE key = ?', [
    status,
    failure,
    row.key,
  ]);
  edit.files.write(ACCOUNT, 'DELETE FROM outbox WHERE key = ?', [row.key]);
  edit.updated({ ...row, status, failure });
}

/** In the order they were written. */
export function readOutbox(files: Files, catalogue: Catalogue): OutboxItem[] {
  return files
    .get(ACCOUNT)
    .all<{ key: number }>('SELECT key FROM outbox ORDER BY key')
    .flatMap(({ key }) => {
      const row = catalogue.row(key);
      return row?.wire_id ? { wireId: row.wire_id, message: toMessage(row) } : [];
    });
}

import type { OutboxItem } from '../../model/storage/change';
import type { Edit, Reader } from '../edit';
import { quotedBy } from '../messages/quotes';
import { readDetails, type Version } from '../messages/rows';
import { versionsWith, type Found } from '../messages/versions';
import type { Catalogue } from '../storage/catalogue';
import type { Files } from '../storage/files';
import { ACCOUNT } from '../storage/schema';

function toItem(reader: Reader, { row, version }: Found): OutboxItem {
  const { thread, parentThread, threadMark, reply } = readDetails(row);
  const quoted = quotedBy(reader, row);
  const isEncrypted = readDetails(version).encryption !== undefined;
  // An encrypted message is never quoted in an unencrypted one.
  const quote = quoted && (isEncrypted || !readDetails(quoted).encryption) ? quoted.body : '';
  return {
    ...(isEncrypted && { isEncrypted }),
    wireId: version.wire_id ?? '',
    conversation: row.conversation,
    body: version.body,
    writtenAt: version.sent_at,
    isForRoom: row.type === 'groupchat',
    thread,
    parentThread,
    threadMark,
    reply: reply && quoted && { target: reply.target, to: quoted.sender, quote },
    fileUrl: readDetails(version).file?.url,
    editedAt: version.number > 0 ? version.at : undefined,
    replaces: version.number > 0 ? (row.wire_id ?? '') : undefined,
  };
}

export function enqueue(edit: Edit, found: Found): void {
  const { key, wire_id } = found.version;
  edit.files.write(ACCOUNT, 'REPLACE INTO outbox VALUES (?, ?)', [key, wire_id]);
  edit.queued.push(toItem(edit, found));
}

/** The user's message is committed a second time when the worker's answer to the first commit was lost. */
export function repeated(edit: Edit, found: Found): false {
  edit.updated(found.row);
  if (found.version.status === 'pending') edit.queued.push(toItem(edit, found));
  return false;
}

export function dequeue({ files, settled }: Edit, { row, version }: Found): void {
  const { key, wire_id, status } = version;
  if (status !== 'pending') return;
  files.write(ACCOUNT, 'DELETE FROM outbox WHERE key = ? AND wire_id = ?', [key, wire_id]);
  settled.push({ conversation: row.conversation, wireId: wire_id ?? '' });
}

/** In the order they were written. */
export function readOutbox(files: Files, catalogue: Catalogue): OutboxItem[] {
  return files
    .get(ACCOUNT)
    .all<Pick<Version, 'key' | 'wire_id'>>('SELECT * FROM outbox ORDER BY rowid')
    .flatMap(({ key, wire_id }) => {
      const row = catalogue.row(key);
      const version =
        row && versionsWith(files, row, wire_id ?? '').find((one) => one.wire_id === wire_id);
      return version ? toItem({ files, catalogue }, { row, version }) : [];
    });
}

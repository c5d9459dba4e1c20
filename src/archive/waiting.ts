import type { Change } from '../model/change';
import { LIMITS } from '../model/limits';
import type { Files } from './files';
import { ACCOUNT } from './schema';

type Reference = Extract<Change, { target: string }>;

/**
 * Keeps a change until its target comes. A row's key is the number of bytes that have waited up to
 * it, so that dropping the oldest past the limit takes no counting.
 */
export function wait(files: Files, change: Reference): void {
  const json = JSON.stringify(change);
  const last = files.get(ACCOUNT).number('SELECT max(offset) FROM waiting') ?? 0;
  const size = Buffer.byteLength(json);
  if (size > LIMITS.waitingBytes / 16) return;
  files.write(
    ACCOUNT,
    'INSERT INTO waiting (offset, conversation, target, json) VALUES (?, ?, ?, ?)',
    [last + size, change.conversation, change.target, json],
  );
  files.write(ACCOUNT, 'DELETE FROM waiting WHERE offset <= ?', [
    last + size - LIMITS.waitingBytes,
  ]);
}

const ANY = { table: 'waiting', sql: 'SELECT 1 FROM waiting WHERE conversation = ? LIMIT 1' };

/** In the order they came. */
export function takeWaiting(files: Files, conversation: string, target: string): Reference[] {
  if (!files.get(ACCOUNT).recall(ANY, conversation)) return [];
  const where = 'FROM waiting WHERE conversation = ? AND target = ?';
  const rows = files
    .get(ACCOUNT)
    .all<{ json: string }>(`SELECT json ${where} ORDER BY offset`, [conversation, target]);
  if (rows.length > 0) files.write(ACCOUNT, `DELETE ${where}`, [conversation, target]);
  return rows.map(({ json }) => JSON.parse(json) as Reference);
}

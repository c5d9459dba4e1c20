/** Damage may take a thread's root and leave its replies, which are then shown in the conversation. */
import type { Reader } from '../edit';
import { readDetails, writeDetails, type MessageRow } from '../messages/rows';
import { ACCOUNT } from '../storage/schema';
import { IS_FOLDED, ROOT } from './thread-index';

/** SQL for a message that its conversation shows. It takes the lost roots, as JSON. */
export const IS_SHOWN = `(NOT ${IS_FOLDED} OR ${ROOT} IN (SELECT value FROM json_each(?)))`;

const REMEMBERED = { table: 'memory', sql: 'SELECT 1 FROM memory WHERE name = ?' };

/** The ids of the missing roots that a segment's messages are folded under. */
export function lostRoots(
  { files, catalogue }: Reader,
  file: string,
  conversation: string,
): string[] {
  if (!files.get(ACCOUNT).cachedRow(REMEMBERED, 'damagedAt')) return [];
  const sql = `SELECT DISTINCT ${ROOT} AS id FROM messages WHERE conversation = ? AND ${IS_FOLDED}`;
  return files
    .get(file)
    .all<{ id: string }>(sql, [conversation])
    .flatMap(({ id }) => (catalogue.row(id) ? [] : id));
}

export function withoutLost(row: MessageRow, lost: string[]): MessageRow {
  const { inThreadOf = '', ...details } = lost.length > 0 ? readDetails(row) : {};
  if (!lost.includes(inThreadOf)) return row;
  return { ...row, details: writeDetails({ ...details, isFolded: undefined }) };
}

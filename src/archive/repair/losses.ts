/** Records possible data loss. The journal may be damaged, so it is bypassed: a checkpoint must follow. */
import { erase } from '../history/clearing';
import type { Database } from '../storage/database';
import { segmentNumber } from '../storage/schema';
import { IS_MODE } from './inspection';
import type { ModesLost } from './recovery';

function noteTime(account: Database, name: 'damagedAt' | 'modesLostAt'): void {
  account.run('REPLACE INTO memory VALUES (?, ?)', [name, JSON.stringify(Date.now())]);
  account.unsaved = true;
}

/** Makes the catalogue rebuild its entries for these segments, and sync fetch the history again. */
export function markSegmentsForRebuild(account: Database, segments: Iterable<string>): void {
  for (const file of segments) account.run('REPLACE INTO files VALUES (?, NULL)', [file]);
  noteTime(account, 'damagedAt');
}

export function markAccountForRebuild(
  account: Database,
  segments: Iterable<string>,
  modesLost: ModesLost | undefined,
): void {
  account.exec(
    `DELETE FROM stretches; DELETE FROM outbox; UPDATE conversations SET unread = 0, mentions = 0;
     UPDATE segments SET last_at = NULL, filter = NULL; DELETE FROM memory WHERE name = 'rosterVersion'`,
  );
  markSegmentsForRebuild(account, segments);
  if (modesLost) noteTime(account, 'modesLostAt');
  // Encryption may have been turned on since, so forget "off". Leaving it on by mistake leaks nothing.
  if (modesLost === 'any')
    account.exec(`DELETE FROM memory WHERE ${IS_MODE} AND json ->> 'mode' = 'none'`);
}

/** A segment from before a conversation was cleared must not bring its messages back. */
export function clearAgain(account: Database, segment: Database): void {
  const cleared = account.all<{ conversation: string; at: number; kept: number | null }>(
    `SELECT cleared.conversation, at, first_at AS kept FROM cleared
     LEFT JOIN stretches ON stretches.conversation = cleared.conversation AND segment = ?`,
    [segmentNumber(segment.file) ?? 0],
  );
  for (const { conversation, at, kept } of cleared) {
    const before = Math.min(at + 1, kept ?? Infinity);
    erase((sql, values) => segment.run(sql, values), conversation, at, before);
  }
}

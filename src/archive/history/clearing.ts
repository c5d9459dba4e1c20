/** Removing a conversation's text from disk, and keeping sync from bringing it back. */
import type { Arrival } from '../../model/storage/change';
import type { Edit } from '../edit';
import { DAY_MS } from '../messages/versions';
import type { Catalogue } from '../storage/catalogue';
import type { Files } from '../storage/files';
import type { Value } from '../storage/journal';
import { ACCOUNT, segmentFile } from '../storage/schema';

const CLEARED = { table: 'cleared', sql: 'SELECT at FROM cleared WHERE conversation = ?' };
const OURS = 'SELECT key FROM messages WHERE conversation = ?1 AND at < ?2';

/** Works segment by segment, so that after a failure the rest is still visible and can be cleared again. */
export function clear(files: Files, catalogue: Catalogue, conversation: string, now: number): void {
  const write = (sql: string, ...more: number[]): void =>
    files.write(ACCOUNT, sql, [conversation, ...more]);
  const at = Math.max(now, catalogue.conversation(conversation)?.lastAt ?? 0);
  files.transact(() => {
    write('REPLACE INTO cleared VALUES (?, ?)', at);
    write('DELETE FROM waiting WHERE conversation = ?');
    write('DELETE FROM drafts WHERE instr(conversation || char(10), ? || char(10)) = 1');
    write("DELETE FROM memory WHERE name = 'switched ' || ?");
    files.write(ACCOUNT, 'UPDATE saved SET scrub = 1');
  });
  files.checkpoint();

  for (const range of catalogue.ranges(conversation)) {
    const file = segmentFile(range.segment);
    const waiting = files
      .get(ACCOUNT)
      .all<{ key: number }>('SELECT key FROM outbox')
      .filter(({ key }) => catalogue.row(key)?.conversation === conversation);
    files.transact(() => {
      erase((sql, values) => files.write(file, sql, values), conversation, at);
      for (const { key } of waiting.filter((one) => !catalogue.row(one.key))) {
        files.write(ACCOUNT, 'DELETE FROM outbox WHERE key = ?', [key]);
      }
      catalogue.extend({ ...range, unread: -range.unread, mentions: -range.mentions });
      write('DELETE FROM stretches WHERE conversation = ? AND segment = ?', range.segment);
    });
    if (files.hasTooManyUnsaved) files.checkpoint();
  }

  files.checkpoint();
  files.transact(() => write('DELETE FROM conversations WHERE address = ?'));
}

/** Deletes messages but keeps their ids. A sender may reuse an id that it chose, so those expire. */
export function erase(
  run: (sql: string, values: Value[]) => void,
  conversation: string,
  at: number,
  before: number = Number.MAX_SAFE_INTEGER,
): void {
  const ours = [conversation, before];
  for (const table of ['messages', 'versions']) {
    const rows = `FROM ${table} WHERE key IN (${OURS})`;
    run(`REPLACE INTO gone SELECT ?1, stanza_id, NULL ${rows} AND stanza_id NOT NULL`, ours);
    run(
      `INSERT OR IGNORE INTO gone SELECT ?1, coalesce(origin_id, wire_id), ?3
       ${rows} AND (stanza_id IS NULL OR last_seq > seq)`,
      [...ours, at + DAY_MS],
    );
  }
  run(
    `REPLACE INTO gone SELECT ?1, other.value, NULL
     FROM messages, json_each(messages.details, '$.otherIds') AS other
     WHERE messages.key IN (${OURS}) AND instr(details, '"otherIds"')`,
    ours,
  );
  run(`DELETE FROM versions WHERE key IN (${OURS})`, ours);
  run(`DELETE FROM messages WHERE key IN (${OURS})`, ours);
  run('UPDATE saved SET scrub = 1', []);
}

/** Whether the message was stored and then cleared, or is history from before a clearing. */
export function wasCleared(edit: Edit, arrival: Arrival): boolean {
  const { conversation, ids, place, old, inRoom } = arrival;
  const isGone = (id: string | undefined): boolean =>
    id !== undefined &&
    edit.catalogue
      .segmentsWith(conversation, id)
      .some((segment) =>
        edit.files
          .get(segmentFile(segment))
          .number(
            'SELECT 1 FROM gone WHERE conversation = ? AND id = ? AND coalesce(until > ?, ?)',
            [conversation, id, place?.at ?? Number.MAX_SAFE_INTEGER, Number(id === ids.stanzaId)],
          ),
      );
  return (
    isGone(ids.stanzaId) ||
    isGone(ids.originId ?? ids.id) ||
    ((old === true || inRoom?.isReplay === true) && isBeforeClearing(edit, arrival))
  );
}

export function isBeforeClearing({ files }: Edit, arrival: Arrival): boolean {
  const { conversation, place, inRoom, sentAt } = arrival;
  const at = place?.at ?? (inRoom?.isReplay ? sentAt : Infinity);
  return at <= (files.get(ACCOUNT).cachedRow<{ at: number }>(CLEARED, conversation)?.at ?? NaN);
}

/** Reading every message out for a backup, a page at a time. */
import type { BackedUpMessage, BackedUpVersion } from '../../model/backup/backup';
import type { Reader } from '../edit';
import {
  readDetails,
  segmentOf,
  threadDetails,
  writeDetails,
  type MessageRow,
  type Version,
} from '../messages/rows';
import { versionsOf } from '../messages/versions';
import { segmentFile } from '../storage/schema';

const PAGE = 500;

export interface BackupPage {
  messages: BackedUpMessage[];
  /** The cursor for the next page. */
  after: number;
  /** Progress through all segments, from 0 to 1. */
  done: number;
}

/** Messages in the order in which they were stored. `undefined` after the last page. */
export function backupPage({ files, catalogue }: Reader, after: number): BackupPage | undefined {
  const segments = catalogue
    .segmentsByTime()
    .map(({ number }) => number)
    .sort((a, b) => a - b);
  for (const [index, segment] of segments.entries()) {
    if (segment < segmentOf(after)) continue;
    const db = files.get(segmentFile(segment));
    const sql = 'SELECT * FROM messages WHERE key > ? ORDER BY key LIMIT ?';
    const rows = db.all<MessageRow>(sql, [after, PAGE]);
    const last = rows.at(-1)?.key;
    if (last === undefined) continue;
    const share = db.number('SELECT avg(key <= ?) FROM messages', [last]) ?? 1;
    const messages = rows.map((row) =>
      toBackedUp(row, row.edited ? versionsOf(files, row) : undefined),
    );
    return { messages, after: last, done: (index + share) / segments.length };
  }
  return undefined;
}

function toBackedUp(row: MessageRow, versions: Version[] | undefined): BackedUpMessage {
  const { conversation, sender, direction, type, mention, seen, reactions, author, subject } = row;
  // An encrypted stanza that is kept until a missing key returns is useless without that key.
  const extra = readDetails(row).unreadable ? null : row.extra;
  const own = { conversation, sender, direction, type, mention, seen, reactions, author, subject };
  return Object.assign(versionOf(row), own, { extra, versions: versions?.map(versionOf) });
}

function versionOf(version: Version): BackedUpVersion {
  const { at, seq, sent_at, status, failure, wire_id, origin_id, stanza_id, body } = version;
  const read = readDetails(version);
  // Keys mean nothing in another folder, which works the threads out again.
  delete read.reply?.key;
  const unthreaded = { ...threadDetails({ isFollowed: read.isFollowed }), isUnseen: undefined };
  const details = writeDetails({ ...read, ...unthreaded });
  return { at, seq, sent_at, status, failure, wire_id, origin_id, stanza_id, body, details };
}

import { wordsOfFiles, type FileDetails } from '../../model/files/files';
import { indexPaths } from '../code/discussed';
import type { Edit } from '../edit';
import { wordParts } from '../search/words';
import type { Value } from '../storage/journal';
import { ACCOUNT } from '../storage/schema';
import {
  fileOf,
  readDetails,
  segmentOf,
  writeDetails,
  type MessageRow,
  type StoredDetails,
} from './rows';

/** An INSERT for these columns, and a function that takes their values from a row. */
export function insertion(verb: string, names: string): [string, (row: object) => Value[]] {
  const columns = names.split(/\s+/);
  return [
    `${verb} (${columns.join()}) VALUES (${columns.map(() => '?').join()})`,
    (row) => columns.map((column) => (row as Record<string, Value>)[column] as Value),
  ];
}

const [INSERT, valuesOf] = insertion(
  'INSERT INTO messages',
  `key conversation at seq sender direction type sent_at status failure unread heard edited last_seq
   mention seen author wire_id origin_id stanza_id subject body parts details extra`,
);

export function insertRow(edit: Edit, row: MessageRow): MessageRow {
  edit.files.write(fileOf(row.key), INSERT, valuesOf(row));
  index(edit, row);
  updateCatalogue(edit, row);
  edit.updated(row);
  return row;
}

/** Writes the columns that differ, and updates the search index and the catalogue to match. */
export function updateRow(edit: Edit, old: MessageRow, fields: Partial<MessageRow>): MessageRow {
  const row = { ...old, ...fields };
  const reworded =
    row.body !== old.body ||
    row.subject !== old.subject ||
    (row.details !== old.details && fileWords(row) !== fileWords(old));
  if (reworded) row.parts = partsOf(row);
  const columns = (Object.keys(row) as (keyof MessageRow)[]).filter(
    (name) => row[name] !== old[name],
  );
  if (columns.length === 0) return old;

  const file = fileOf(row.key);
  // FTS finds the words to remove by reading the row, so this must come before the update.
  if (reworded) edit.files.write(file, 'DELETE FROM search WHERE docid = ?', [row.key]);
  edit.files.write(file, `UPDATE messages SET ${columns.join(' = ?, ')} = ? WHERE key = ?`, [
    ...columns.map((name) => row[name]),
    row.key,
  ]);
  if (reworded) index(edit, row);
  if (row.at !== old.at || row.unread !== old.unread || row.mention !== old.mention)
    updateCatalogue(edit, row, old);
  edit.updated(row);
  return row;
}

export function updateDetails(edit: Edit, row: MessageRow, fields: StoredDetails): MessageRow {
  return updateRow(edit, row, { details: writeDetails({ ...readDetails(row), ...fields }) });
}

/** The message's rows in `ids` stay, dangling. They keep its key from being reused. */
export function deleteRow(edit: Edit, row: MessageRow): void {
  edit.files.write(fileOf(row.key), 'DELETE FROM search WHERE docid = ?', [row.key]);
  edit.files.write(fileOf(row.key), 'DELETE FROM messages WHERE key = ?', [row.key]);
  if (row.edited)
    edit.files.write(fileOf(row.key), 'DELETE FROM versions WHERE key = ?', [row.key]);
  edit.remove(row);
}

/** Marks files to rewrite at the next checkpoint. The account's may hold the text as a draft or waiting edit. */
export function scrub({ files }: Edit, { key, direction, edited }: MessageRow): void {
  const held = [fileOf(key), ...(direction === 'out' || edited ? [ACCOUNT] : [])];
  for (const file of held) files.write(file, 'UPDATE saved SET scrub = 1');
}

/** A stored message has its details as JSON. */
interface Searchable {
  subject?: string | null;
  body: string;
  details?: string | null | FileDetails;
}

function fileWords({ details }: Searchable): string {
  if (typeof details !== 'string') return wordsOfFiles(details ?? {});
  return details.includes('"file') ? wordsOfFiles(readDetails({ details })) : '';
}

/** All the text that a search looks at. No phrase spans the separator. */
export function searchedTextOf(message: Searchable): string {
  return [message.subject ?? '', message.body, fileWords(message)].join('\0');
}

/** The words that the search index needs besides the subject and the body. */
export function partsOf(message: Searchable): string | null {
  const files = fileWords(message);
  const parts = wordParts(`${message.subject ?? ''} ${message.body} ${files}`);
  return files ? `${files} ${parts ?? ''}` : parts;
}

function index(edit: Edit, row: MessageRow): void {
  const { key, subject, body, parts } = row;
  const sql = 'INSERT INTO search (docid, subject, body, parts) VALUES (?, ?, ?, ?)';
  edit.files.write(fileOf(key), sql, [key, subject, body, parts]);
  indexPaths(edit, row);
}

const UNREAD_INDEX = {
  table: 'messages_unread',
  sql: 'SELECT 1 FROM sqlite_master WHERE name = ?',
};

/** A segment gets this index only with its first unread message. Queries work without it. */
function indexUnread({ files }: Edit, file: string): void {
  if (files.get(file).cachedRow(UNREAD_INDEX, UNREAD_INDEX.table)) return;
  files.write(
    file,
    'CREATE INDEX IF NOT EXISTS messages_unread ON messages (conversation, at, seq, mention) WHERE unread',
  );
}

function updateCatalogue(edit: Edit, row: MessageRow, old = { unread: 0, mention: 0 }): void {
  const { conversation, key, at } = row;
  if (row.unread) indexUnread(edit, fileOf(key));
  edit.catalogue.extend({
    conversation,
    segment: segmentOf(key),
    first_at: at,
    last_at: at,
    unread: row.unread - old.unread,
    mentions: row.unread * row.mention - old.unread * old.mention,
  });
  edit.changedConversation(conversation);
}

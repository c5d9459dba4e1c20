/** Fills an empty database with the rows that can still be read from a damaged file. */
import { indexPaths } from '../code/discussed';
import { furtherIds, readDetails, type MessageRow } from '../messages/rows';
import type { Database } from '../storage/database';
import { idHash } from '../storage/id-filter';
import type { Value } from '../storage/journal';
import { PageRows, type RawRow, type Tree } from '../storage/page-rows';
import { ACCOUNT, FORGET_QUOTES } from '../storage/schema';
import { threadNames } from '../threads/thread-index';
import { flawsOf, tablesOf, type Column } from './inspection';
import type { Pages } from './page-repair';

/** These tables are rebuilt from the segments. */
const NOT_SALVAGED = ['saved', 'stretches', 'outbox'];
const VERSION_COLUMNS = `key, at, seq, sent_at, status, failure, last_seq, wire_id, origin_id,
  stanza_id, body, details`;

export interface Salvaged {
  /** The last batch that the file held, if that could be read. */
  batch?: number;
  /** The tables that have lost no row. */
  whole: Set<string>;
}

/** Rows that `db` already has are kept. */
export function salvage(db: Database, pages: Pages): Salvaged {
  const reader = new PageRows(pages.bytes, pages.isIntact);
  const tables = tablesOf(db);
  // A row of the schema table is a type, a name, a table, a root page and SQL.
  const trees = new Map(
    reader.tree(1).rows.map(({ cells }) => [String(cells[1]), reader.tree(Number(cells[3]))]),
  );
  const whole = new Set([...tables.keys()].filter((table) => isWhole(trees, table)));
  const orphanRows = reader.orphanRows();

  db.exec('BEGIN');
  for (const [table, columns] of tables) {
    if (NOT_SALVAGED.includes(table)) continue;
    const found = orphanRows.filter((row) => tableOfOrphan(row, db.file, tables) === table);
    for (const row of [...(trees.get(table)?.rows ?? []), ...found]) {
      if (!insert(db, table, columns, row)) whole.delete(table);
    }
  }
  for (const { table, where, optional } of flawsOf(db)) {
    if (!db.number(`SELECT 1 FROM ${table} WHERE ${where}`)) continue;
    const verb = optional ? `UPDATE ${table} SET "${optional}" = NULL` : `DELETE FROM ${table}`;
    db.exec(`${verb} WHERE ${where}`);
    whole.delete(table);
  }
  db.exec('COMMIT');
  const saved = trees.get('saved')?.rows[0]?.cells[0];
  return { batch: pages.stamp?.batch ?? (typeof saved === 'number' ? saved : undefined), whole };
}

/** Without checksums, a corrupt primary key is found only by comparing the table with its index. */
function isWhole(trees: Map<string, Tree>, table: string): boolean {
  const [rows, index] = [trees.get(table), trees.get(`sqlite_autoindex_${table}_1`)];
  const names = (tree: Tree): string =>
    JSON.stringify(tree.rows.map(({ cells }) => String(cells[0])).sort());
  return rows?.isWhole === true && (!index?.isWhole || names(index) === names(rows));
}

/** Guesses the table of a row whose page no table links to, from the row's shape. */
function tableOfOrphan(
  { cells }: RawRow,
  file: string,
  tables: Map<string, Column[]>,
): string | undefined {
  if (file !== ACCOUNT)
    return ['messages', 'versions'].find((table) => tables.get(table)?.length === cells.length);
  const [name, value] = cells;
  if (cells.length !== 2 || typeof name !== 'string' || typeof value !== 'string') return undefined;
  if (/^[\da-f]{32}$/.test(name)) return 'vault';
  return /^[a-zA-Z]+( |$)/.test(name) ? 'memory' : 'drafts';
}

function insert(db: Database, table: string, columns: Column[], { rowid, cells }: RawRow): boolean {
  const isRowid = (index: number): boolean => cells[index] === null && columns[index]?.pk === 1;
  // Only the catalogue has a BLOB column, and it is rebuilt.
  const values = cells.map((cell, index): Value => {
    if (isRowid(index)) return rowid ?? null;
    return Buffer.isBuffer(cell) ? null : cell;
  });
  const names = columns.slice(0, cells.length).map(({ name }) => `"${name}"`);
  try {
    db.run(
      `INSERT INTO ${table} (${names.join()}) VALUES (${values.map(() => '?').join()})
       ON CONFLICT DO NOTHING`,
      values,
    );
    return true;
  } catch {
    // The row has the wrong number of cells, or lacks a required value.
    return false;
  }
}

/** Makes a segment that has lost rows consistent again, and rebuilds its indexes. */
export function reindex(db: Database): void {
  db.exec(
    `BEGIN;
     DELETE FROM versions WHERE key NOT IN (SELECT key FROM messages WHERE edited);
     INSERT OR IGNORE INTO versions (number, ${VERSION_COLUMNS})
       SELECT 0, ${VERSION_COLUMNS} FROM messages WHERE edited;
     ${FORGET_QUOTES}
     UPDATE saved SET scrub = 1`,
  );
  const addId = (
    { conversation, key }: Pick<MessageRow, 'conversation' | 'key'>,
    id: string,
  ): void => db.run('INSERT OR IGNORE INTO ids VALUES (?, ?)', [idHash(conversation, id), key]);
  const sources = ['wire_id', 'origin_id', 'stanza_id'].flatMap((id) => [
    `SELECT conversation, key, ${id} AS id FROM messages`,
    `SELECT conversation, key, versions.${id} FROM versions JOIN messages USING (key)`,
  ]);
  const ids = db.all<{ conversation: string; key: number; id: string | null }>(
    `${sources.join(' UNION ')} UNION SELECT conversation, 0, id FROM gone`,
  );
  for (const row of ids) if (row.id !== null) addId(row, row.id);
  for (const row of db.all<MessageRow>('SELECT * FROM messages WHERE details NOT NULL'))
    for (const id of [...furtherIds(row), ...threadNames(readDetails(row))]) addId(row, id);
  for (const row of db.all<MessageRow>("SELECT * FROM messages WHERE instr(body, '```')"))
    indexPaths({ catalogue: { addId } }, row);
  db.exec('COMMIT');
  db.unsaved = true;
}

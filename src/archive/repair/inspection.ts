/** Checks for a database without checksums: that its structure is valid, and that its values can be read. */
import { KEYS_PER_SEGMENT } from '../messages/rows';
import type { Database } from '../storage/database';
import { segmentNumber } from '../storage/schema';

export interface Column {
  name: string;
  type: string;
  notnull: number;
  pk: number;
}

/** The rows of a table that cannot be used as they are. */
interface Flaw {
  table: string;
  where: string;
  /** A nullable column: clearing it saves the row. */
  optional?: string;
}

const JSON_COLUMNS = ['json', 'groups', 'details', 'reactions'];
const STORED_AS: Record<string, string> = {
  TEXT: "'text'",
  INTEGER: "'integer', 'real'",
  BLOB: "'blob'",
};
/** Leaves out the indexes that only a file with a much-edited or an unread message has. */
const SCHEMA = `SELECT type, name, tbl_name, sql FROM sqlite_master
  WHERE name NOT GLOB 'versions_[0-9]' AND name != 'messages_unread' ORDER BY name`;
/** The parts of SQLite's header that are the same in all of Natter's files. */
const FIXED_HEADER = [
  [0, 24],
  [44, 60],
  [64, 68],
] as const;

export const IS_MODE = "name GLOB 'encryption *'";

/** Leaves out the search index, which is built from the other tables. */
export function tablesOf(db: Database): Map<string, Column[]> {
  const tables = db.all<{ name: string }>(
    "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'search*'",
  );
  return new Map(
    tables.map(({ name }) => [name, db.all<Column>('SELECT * FROM pragma_table_info(?)', [name])]),
  );
}

export function flawsOf(db: Database): Flaw[] {
  const flaws = [...tablesOf(db)].flatMap(([table, columns]) =>
    columns.map(({ name, type, notnull, pk }): Flaw => {
      const kinds = `${STORED_AS[type] ?? ''}${notnull || pk ? '' : ", 'null'"}`;
      const isBadJson = JSON_COLUMNS.includes(name) ? ` OR NOT json_valid("${name}")` : '';
      const where = `typeof("${name}") NOT IN (${kinds})${isBadJson}`;
      return { table, where, ...(!notnull && !pk && { optional: name }) };
    }),
  );
  const segment = segmentNumber(db.file);
  const isMode = "json ->> 'mode' IN ('omemo', 'none') AND json ->> 'at' NOT NULL";
  const more =
    segment === undefined
      ? { table: 'memory', where: `${IS_MODE} AND (${isMode}) IS NOT TRUE` }
      : { table: 'messages', where: `key / ${KEYS_PER_SEGMENT} != ${segment}` };
  return [...flaws, more];
}

/** `model` is an empty database of the same kind and version. `db` must not have been written to. */
export function passesInspection(db: Database, model: Database): boolean {
  const expected = Buffer.from(model.export());
  const hasHeader = FIXED_HEADER.every(
    ([from, to]) => db.bytes && expected.subarray(from, to).equals(db.bytes.subarray(from, to)),
  );
  try {
    return (
      hasHeader &&
      JSON.stringify(db.all(SCHEMA)) === JSON.stringify(model.all(SCHEMA)) &&
      db.all<{ integrity_check: string }>('PRAGMA integrity_check(1)')[0]?.integrity_check ===
        'ok' &&
      !hasFlaw(db)
    );
  } catch {
    // These statements read only memory, and succeed on any undamaged file.
    return false;
  }
}

function hasFlaw(db: Database): boolean {
  const flaws = flawsOf(db);
  return [...tablesOf(db).keys()].some((table) => {
    const where = flaws.flatMap((flaw) => (flaw.table === table ? `(${flaw.where})` : []));
    return db.number(`SELECT 1 FROM ${table} WHERE ${where.join(' OR ')} LIMIT 1`);
  });
}

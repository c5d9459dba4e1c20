import type { Database as SqlDatabase, SqlJsStatic, Statement } from 'sql.js';
import { DamagedFile } from './errors';
import type { Value } from './journal';
import type { LazyCheck } from './lazy-check';
import type { PagedFile } from './paged-file';
import { ACCOUNT } from './schema';

/** A statement that reads one row of one table, by one value. */
export interface CachedQuery {
  table: string;
  sql: string;
}

const DAMAGE = /malformed|not a database|unsupported file format|no such table/;

/** One SQLite file, held in memory. */
export class Database {
  readonly #db: SqlDatabase;
  readonly #statements = new Map<string, Statement>();
  /** Results of `cachedRow`, by query and then by value. */
  readonly #cache = new Map<CachedQuery, Map<Value, unknown>>();
  /** The format version. */
  version = 0;
  /** The last batch that the database holds. */
  batch = 0;
  /** The database in memory holds batches that its file does not. */
  unsaved = false;

  /** sql.js uses a `Buffer` in place, where it would copy any other array. */
  constructor(
    sqlite: SqlJsStatic,
    readonly file: string,
    readonly bytes?: Buffer | PagedFile,
    private readonly lazyCheck?: LazyCheck,
  ) {
    this.#db = new sqlite.Database(bytes as Buffer | undefined);
  }

  /** Settings last until the database is closed, which exporting does too. */
  configure(): void {
    this.exec(
      `PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF;
       PRAGMA secure_delete = ON; PRAGMA cache_size = 128;`,
    );
  }

  get size(): number {
    return (this.number('PRAGMA page_count') ?? 0) * (this.number('PRAGMA page_size') ?? 0);
  }

  get needsScrub(): boolean {
    return this.number('SELECT scrub FROM saved') === 1;
  }

  /** Checks the pages that have not been read yet. */
  checkRest(): void {
    this.#watchForDamage(() => this.lazyCheck?.finish());
  }

  exec(sql: string): void {
    this.#cache.clear();
    this.#watchForDamage(() => this.#db.run(sql));
  }

  run(sql: string, values: Value[]): void {
    for (const query of this.#cache.keys()) {
      if (sql.includes(query.table)) this.#cache.delete(query);
    }
    this.#watchForDamage(() => this.#prepare(sql).run(values));
  }

  /** `Row` is not checked against the result. */
  all<Row>(sql: string, values: Value[] = []): Row[] {
    return this.#watchForDamage(() => {
      const statement = this.#prepare(sql);
      const rows: Row[] = [];
      let names: string[] | undefined;
      statement.bind(values);
      while (statement.step()) {
        names ??= statement.getColumnNames();
        const cells = statement.get();
        const row: Record<string, unknown> = {};
        names.forEach((name, index) => (row[name] = cells[index]));
        rows.push(row as Row);
      }
      statement.reset();
      return rows;
    });
  }

  /** For queries that run for every message. The result is cached until a statement may have changed it. */
  cachedRow<Row>(query: CachedQuery, value: Value): Readonly<Row> | undefined {
    let answers = this.#cache.get(query);
    if (!answers) this.#cache.set(query, (answers = new Map<Value, unknown>()));
    if (!answers.has(value)) answers.set(value, this.all(query.sql, [value])[0]);
    return answers.get(value) as Row | undefined;
  }

  /** The first column of the first row. */
  number(sql: string, values: Value[] = []): number | undefined {
    const [row] = this.all<Record<string, number | null>>(sql, values);
    return Object.values(row ?? {})[0] ?? undefined;
  }

  commit(batch: number): void {
    this.exec('COMMIT');
    this.batch = batch;
    this.unsaved = true;
  }

  rollBack(): void {
    try {
      this.exec('ROLLBACK');
    } catch {
      // After some errors SQLite has rolled back by itself.
    }
  }

  export(): Uint8Array {
    // Deleted words stay in the search index until it is rebuilt, and in a page's free space until a vacuum.
    if (this.needsScrub) {
      if (this.file !== ACCOUNT) this.exec("INSERT INTO search (search) VALUES ('rebuild')");
      this.exec('VACUUM');
    }
    this.run('UPDATE saved SET batch = ?, scrub = 0', [this.batch]);
    const bytes = this.#db.export();
    this.#statements.clear();
    this.configure();
    return bytes;
  }

  close(): void {
    this.#db.close();
  }

  #prepare(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = this.#db.prepare(sql)));
    return statement;
  }

  #watchForDamage<Result>(work: () => Result): Result {
    try {
      const result = work();
      if (!this.lazyCheck?.hasFailed) return result;
    } catch (error) {
      const damaged = DAMAGE.test(String(error)) && !String(error).includes('MATCH');
      if (!damaged && !this.lazyCheck?.hasFailed) throw error;
    }
    throw new DamagedFile(this.file);
  }
}

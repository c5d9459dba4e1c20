import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Stamp } from './checksums';
import type { Database } from './database';
import { belongsIn, type DatabaseFiles } from './database-files';
import { DamagedFile, OldFile } from './errors';
import type { Journal, Value, Write } from './journal';
import type { PagedFile } from './paged-file';
import { ACCOUNT, CHECKED_VERSION, recordedBatch } from './schema';

export interface FilesOptions {
  databases: DatabaseFiles;
  /** How many segments stay in memory. */
  openSegments: number;
  /** Throws if this process may no longer write. */
  checkLock: () => void;
}

const BATCH = { table: 'files', sql: 'SELECT batch FROM files WHERE name = ?' };

/** The databases and their journal: loading, transactions and checkpoints. */
export class Files {
  /** Segments without checksums that have been read since this set was last cleared. */
  readonly unchecked = new Set<string>();
  /** Least recently used first. */
  readonly #open = new Map<string, Database>();
  readonly #usedSinceCheckpoint = new Set<string>();
  #journal: Journal | undefined;
  #transaction: { writes: Write[]; touched: Set<Database> } | undefined;

  constructor(private readonly options: FilesOptions) {}

  get journalLength(): number {
    return this.#journal?.length ?? 0;
  }

  /** Whether unsaved databases alone exceed the memory budget. */
  get hasTooManyUnsaved(): boolean {
    return [...this.#open.values()].filter((db) => db.unsaved).length > this.options.openSegments;
  }

  /** Starts writing to this journal. The databases must already hold all of its batches. */
  start(journal: Journal): void {
    this.#journal = journal;
  }

  /** Keeps a database in memory, to be used instead of its file. */
  adopt(db: Database): Database {
    if (this.#open.get(db.file) !== db) this.forget(db.file);
    this.#open.set(db.file, db);
    return db;
  }

  inMemory(file: string): Database | undefined {
    return this.#open.get(file);
  }

  /** A database with the current tables. Do not keep a reference: opening another may close it. */
  get(file: string): Database {
    const db = this.#open.get(file) ?? this.#read(file);
    this.#open.delete(file);
    this.#open.set(file, db);
    this.#usedSinceCheckpoint.add(file);
    return file === ACCOUNT ? db : this.#readable(db);
  }

  /** For scanning many files: a file that is not in memory is not cached, and is read only as far as needed. */
  readOnce<Result extends object>(file: string, read: (db: Database) => Result): Result {
    const fromDisk = (db: Database): Result => read(this.#readable(this.#current(db)));
    const result = this.#open.has(file)
      ? undefined
      : this.options.databases.readOnce(file, fromDisk);
    return result ?? read(this.get(file));
  }

  /** Whether a segment is not in memory, and should be on disk with this stamp's batch, in today's format. */
  isOnDiskAs(file: string, stamp: Stamp): boolean {
    return (
      !this.#open.has(file) &&
      stamp.version === this.options.databases.version &&
      belongsIn(file, stamp) &&
      this.isCurrent({ file, ...stamp })
    );
  }

  /** Reads a segment's pages without SQLite. `undefined` if it is in memory, or needs repair or migration. */
  readOnDisk<Result>(
    file: string,
    read: (pages: PagedFile, stamp: Stamp) => Result,
  ): Result | undefined {
    if (this.#open.has(file)) return undefined;
    return this.options.databases.readPages(file, (pages, stamp) =>
      stamp && this.isOnDiskAs(file, stamp) ? read(pages, stamp) : undefined,
    );
  }

  /** A file is saved before any batch refers to it, so a file that is missing later counts as damage. */
  create(file: string): void {
    const { databases } = this.options;
    if (this.#open.has(file) || databases.segments().includes(file)) return;
    this.#makeRoom();
    try {
      databases.save(this.adopt(databases.create(file)));
    } catch (error) {
      this.forget(file);
      throw error;
    }
  }

  /** Drops a database from memory without saving it. */
  forget(file: string): void {
    this.#open.get(file)?.close();
    this.#open.delete(file);
  }

  /** The batch that a segment should hold; `null` while its catalogue entries await a rebuild. */
  expectedBatch(file: string): number | null {
    const row = this.get(ACCOUNT).cachedRow<{ batch: number | null }>(BATCH, file);
    return row ? row.batch : 0;
  }

  /** Whether a segment holds the batch that the account's file expects. */
  isCurrent(db: Pick<Database, 'file' | 'version' | 'batch'>): boolean {
    return [null, recordedBatch(db)].includes(this.expectedBatch(db.file));
  }

  /** Runs `work` and puts all that it writes on disk as one batch, or leaves no trace of it. */
  transact<Result>(work: () => Result): Result {
    const transaction = { writes: [], touched: new Set<Database>() };
    this.#transaction = transaction;
    try {
      const result = work();
      if (transaction.writes.length === 0) return result;
      const number = this.get(ACCOUNT).batch + 1;
      for (const db of transaction.touched) if (db.file !== ACCOUNT) this.#record(db, number);
      // The search index writes at a savepoint. After that, COMMIT has nothing left that can fail.
      for (const db of transaction.touched) db.exec('SAVEPOINT flushed');
      this.options.checkLock();
      if (!this.#journal) throw new NatterError('closed', t('The archive is closed.'));
      const after = Object.fromEntries([...transaction.touched].map((db) => [db.file, db.batch]));
      this.#journal.append({ number, writes: transaction.writes, after });
      for (const db of transaction.touched) db.commit(number);
      return result;
    } catch (error) {
      for (const db of transaction.touched) db.rollBack();
      throw error;
    } finally {
      this.#transaction = undefined;
    }
  }

  /**
   * Runs a statement and journals it. It may read only its own file and its values, never a clock or
   * a random number, so that replaying it has the same effect.
   */
  write(file: string, sql: string, values: Value[] = []): void {
    if (!this.#transaction) throw new Error('A write needs a transaction.');
    const db = this.get(file);
    if (!this.#transaction.touched.has(db)) {
      if (db.version < this.options.databases.version) throw new OldFile(file);
      db.checkRest();
      db.exec('BEGIN');
      this.#transaction.touched.add(db);
    }
    db.run(sql, values);
    this.#transaction.writes.push({ file, sql, values });
  }

  /** Verifies the pages that have not been read yet, in every segment in memory. */
  checkRest(): void {
    for (const db of this.#open.values()) db.checkRest();
  }

  /** Saves the changed databases, unloads unused segments, and empties the journal. */
  checkpoint(): void {
    const { databases, checkLock } = this.options;
    const account = this.get(ACCOUNT);
    const hasWork = account.unsaved || this.journalLength > 0;
    // Saved first: it lists the segments that await a rebuild, and saving those removes the evidence.
    if (account.unsaved) databases.save(account);
    for (const db of this.#open.values()) if (db.unsaved) databases.save(db);
    for (const file of [...this.#open.keys()])
      if (!this.#usedSinceCheckpoint.has(file)) this.forget(file);
    this.#usedSinceCheckpoint.clear();
    if (!hasWork) return;
    checkLock();
    const mark = { number: account.batch, writes: [], after: { [ACCOUNT]: account.batch } };
    this.#journal?.clear(account.version < CHECKED_VERSION ? undefined : mark);
  }

  close(): void {
    for (const file of [...this.#open.keys()]) this.forget(file);
    this.#journal?.close();
    this.#journal = undefined;
  }

  /** Records the segment's batch in the account's file, which is therefore part of every batch. */
  #record(segment: Database, batch: number): void {
    this.write(ACCOUNT, 'REPLACE INTO files VALUES (?, ?)', [segment.file, batch]);
    // Deleted text may once have been a draft, or a waiting change.
    if (segment.needsScrub) this.write(ACCOUNT, 'UPDATE saved SET scrub = 1');
  }

  #read(file: string): Database {
    if (file === ACCOUNT) throw new NatterError('closed', t('The archive is closed.'));
    const db = this.options.databases.readLazily(file, this.#makeRoom());
    try {
      return this.#current(db);
    } catch (error) {
      db.close();
      throw error;
    }
  }

  #current(db: Database): Database {
    if (this.isCurrent(db)) return db;
    throw new DamagedFile(db.file);
  }

  #readable(db: Database): Database {
    if (db.version === this.options.databases.version) return db;
    if (!this.options.databases.isReadable(db)) throw new OldFile(db.file);
    if (db.version < CHECKED_VERSION) this.unchecked.add(db.file);
    return db;
  }

  /** Closes databases that are over the memory budget, and returns a freed buffer for reuse. */
  #makeRoom(): ArrayBufferLike | undefined {
    let freed: ArrayBufferLike | undefined;
    for (const db of this.#open.values()) {
      if (this.#open.size <= this.options.openSegments) break;
      // An unsaved database stays until the checkpoint, so that reading never needs a writable disk.
      if (db.file === ACCOUNT || db.unsaved || this.#transaction?.touched.has(db)) continue;
      db.checkRest();
      this.forget(db.file);
      if (db.bytes instanceof Buffer) freed = db.bytes.buffer;
    }
    return freed;
  }
}

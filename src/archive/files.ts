import type { SqlJsStatic } from 'sql.js';
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { DamagedFile, Database } from './database';
import type { Disk } from './disk';
import { JOURNAL, Journal, readJournal, type Batch, type Value, type Write } from './journal';
import type { PagedFile } from './paged-file';
import { ACCOUNT, SEGMENTS, type Migration } from './schema';

export interface FilesOptions {
  sqlite: SqlJsStatic;
  disk: Disk;
  migrations: readonly Migration[];
  /** How many segments stay in memory. */
  openSegments: number;
  /** Throws if this process may no longer write. */
  checkLock: () => void;
}

/** What replaying the journal found amiss. */
export interface Recovery {
  damagedFiles: Set<string>;
  /** Where its copy is kept. */
  damagedJournal?: string;
}

/** The databases and their journal: what is in memory, what is on disk, and the way between. */
export class Files {
  /** Least recently used first. */
  readonly #open = new Map<string, Database>();
  readonly #usedSinceCheckpoint = new Set<string>();
  #journal: Journal | undefined;
  #lastBatch = 0;
  #transaction: { writes: Write[]; touched: Set<Database> } | undefined;

  constructor(private readonly options: FilesOptions) {}

  get journalLength(): number {
    return this.#journal?.length ?? 0;
  }

  /** Brings memory up to the last confirmed batch. Writes nothing if a file is too new. */
  replay(): Recovery {
    const { disk, migrations } = this.options;
    const contents = readJournal(disk.read(JOURNAL) ?? Buffer.alloc(0));
    const recovery: Recovery = { damagedFiles: new Set() };
    const unlessDamaged = (file: string, work: () => void): void => {
      if (recovery.damagedFiles.has(file)) return;
      try {
        work();
      } catch (error) {
        if (!(error instanceof DamagedFile)) throw error;
        recovery.damagedFiles.add(file);
      }
    };

    unlessDamaged(ACCOUNT, () => this.#load(ACCOUNT));
    for (const batch of contents.batches) {
      this.#lastBatch = Math.max(this.#lastBatch, batch.number);
      for (const file of new Set(batch.writes.map((write) => write.file))) {
        unlessDamaged(file, () => this.#redo(batch, file));
      }
    }

    disk.makeFolder(SEGMENTS);
    if (contents.damaged) recovery.damagedJournal = disk.setAside(JOURNAL, 'copy');
    this.#journal = new Journal(disk, contents.length);
    // The journal's statements are for the format they were written in, so it empties first.
    if ([...this.#open.values()].some((db) => db.version < migrations.length)) {
      if (recovery.damagedFiles.size > 0) disk.setAside(JOURNAL, 'copy');
      this.checkpoint();
      for (const file of [...this.#open.keys()]) this.forget(file);
    }
    return recovery;
  }

  /** The database in today's format. Do not hold on to it: opening another may close it. */
  get(file: string): Database {
    const wasOpen = this.#open.has(file);
    const db = this.#load(file);
    if (!wasOpen) this.#migrate(db);
    return db;
  }

  /** For a look at many files: one that is not in memory stays out, and is read only as far as needed. */
  glance<Row>(file: string, read: (db: Database) => Row[]): Row[] {
    const fromDisk = (pages: PagedFile): Row[] | undefined => {
      const db = this.#check(file, pages);
      try {
        return db.version === this.options.migrations.length ? read(db) : undefined;
      } finally {
        db.close();
      }
    };
    const rows = this.#open.has(file) ? undefined : this.options.disk.readPages(file, fromDisk);
    return rows ?? read(this.get(file));
  }

  /** A file exists before any batch names it, so one that is missing later counts as damage. */
  create(file: string): void {
    if (this.options.disk.exists(file)) return;
    this.#makeRoom();
    const db = new Database(this.options.sqlite, file);
    db.configure();
    db.batch = this.#lastBatch;
    this.#open.set(file, db);
    this.#migrate(db);
  }

  /** Drops a database from memory without saving it. */
  forget(file: string): void {
    this.#open.get(file)?.close();
    this.#open.delete(file);
  }

  /** Runs `work` and puts all that it writes on disk as one batch, or leaves no trace of it. */
  transact<Result>(work: () => Result): Result {
    const transaction = { writes: [], touched: new Set<Database>() };
    this.#transaction = transaction;
    try {
      const result = work();
      if (transaction.writes.length === 0) return result;
      // The search index writes at a savepoint. After that, COMMIT has nothing left that can fail.
      for (const db of transaction.touched) db.exec('SAVEPOINT flushed');
      this.options.checkLock();
      if (!this.#journal) throw new NatterError('closed', t('The archive is closed.'));
      this.#journal.append({ number: ++this.#lastBatch, writes: transaction.writes });
      for (const db of transaction.touched) this.#commit(db, this.#lastBatch);
      return result;
    } catch (error) {
      for (const db of transaction.touched) rollBack(db);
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
      db.exec('BEGIN');
      this.#transaction.touched.add(db);
    }
    db.run(sql, values);
    this.#transaction.writes.push({ file, sql, values });
  }

  /**
   * Changes a file without the journal, and writes it anew with no trace of what it has ceased to
   * hold. The file must have been saved since its last batch.
   */
  rewrite(file: string, work: (db: Database) => void): void {
    const db = this.get(file);
    try {
      work(db);
      db.exec('VACUUM');
      this.#save(db);
    } catch (error) {
      this.forget(file);
      throw error;
    }
  }

  /** Saves the changed databases, lets go of segments that are out of use, and empties the journal. */
  checkpoint(): void {
    for (const db of this.#open.values()) if (db.unsaved) this.#save(db);
    for (const file of [...this.#open.keys()])
      if (file !== ACCOUNT && !this.#usedSinceCheckpoint.has(file)) this.forget(file);
    this.#usedSinceCheckpoint.clear();
    if (this.journalLength === 0) return;
    this.options.checkLock();
    this.#journal?.clear();
  }

  close(): void {
    for (const file of [...this.#open.keys()]) this.forget(file);
    this.#journal?.close();
    this.#journal = undefined;
  }

  #redo(batch: Batch, file: string): void {
    const db = this.#load(file);
    if (db.batch >= batch.number) return;
    db.exec('BEGIN');
    try {
      for (const write of batch.writes) if (write.file === file) db.run(write.sql, write.values);
    } catch {
      // These statements ran once before, so the file is no longer what it was then.
      this.forget(file);
      throw new DamagedFile(file);
    }
    this.#commit(db, batch.number);
  }

  #commit(db: Database, batch: number): void {
    db.exec('COMMIT');
    db.batch = batch;
    db.unsaved = true;
  }

  #load(file: string): Database {
    const db = this.#open.get(file) ?? this.#read(file);
    this.#open.delete(file);
    this.#open.set(file, db);
    this.#usedSinceCheckpoint.add(file);
    return db;
  }

  #read(file: string): Database {
    const bytes = this.options.disk.read(file, this.#makeRoom());
    if (!bytes) throw new DamagedFile(file);
    return this.#check(file, bytes);
  }

  /** Opens a database, unless it is too new or not whole. */
  #check(file: string, bytes: Buffer | PagedFile): Database {
    const { disk, sqlite, migrations } = this.options;
    const db = new Database(sqlite, file, bytes);
    try {
      db.configure();
      if (db.version > migrations.length) {
        throw new NatterError(
          'newer-archive',
          t(
            '{0} was written by a newer version of Natter, and is left as it is. Update Natter to open it.',
            disk.path(file),
          ),
        );
      }
      const batch = db.number('SELECT batch FROM saved');
      if (batch === undefined || db.size !== bytes.length) throw new DamagedFile(file);
      db.batch = batch;
      this.#lastBatch = Math.max(this.#lastBatch, batch);
      return db;
    } catch (error) {
      db.close();
      throw error;
    }
  }

  /** Closes what is over the budget, and gives the memory that this frees. */
  #makeRoom(): ArrayBufferLike | undefined {
    let freed: ArrayBufferLike | undefined;
    for (const db of this.#open.values()) {
      if (this.#open.size <= this.options.openSegments) break;
      // An unsaved one waits for the checkpoint, so that reading never needs a writable disk.
      if (db.file === ACCOUNT || db.unsaved || this.#transaction?.touched.has(db)) continue;
      this.forget(db.file);
      if (db.bytes instanceof Buffer) freed = db.bytes.buffer;
    }
    return freed;
  }

  /** Whether unsaved databases alone fill the memory budget. */
  get crowded(): boolean {
    return [...this.#open.values()].filter((db) => db.unsaved).length > this.options.openSegments;
  }

  /** Saves at once: the journal's next statements are for the new format. */
  #migrate(db: Database): void {
    const due = this.options.migrations.slice(db.version);
    if (due.length === 0) return;
    try {
      for (const step of due) db.exec(db.file === ACCOUNT ? step.account : step.segment);
      db.exec(`PRAGMA user_version = ${this.options.migrations.length}`);
      this.#save(db);
    } catch (error) {
      this.forget(db.file);
      throw error;
    }
  }

  #save(db: Database): void {
    this.options.checkLock();
    this.options.disk.replace(db.file, db.export());
    db.unsaved = false;
  }
}

function rollBack(db: Database): void {
  try {
    db.exec('ROLLBACK');
  } catch {
    // After some errors SQLite has rolled back by itself.
  }
}

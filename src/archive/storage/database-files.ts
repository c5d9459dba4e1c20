import type { SqlJsStatic } from 'sql.js';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { passesInspection } from '../repair/inspection';
import {
  decodeStamp,
  findStamp,
  layoutOf,
  PAGE,
  STAMP_BYTES,
  trailerFor,
  verify,
  type Stamp,
} from './checksums';
import { Database } from './database';
import type { Disk } from './disk';
import { DamagedFile } from './errors';
import { LazyCheck } from './lazy-check';
import { readStamp, withPages, type PagedFile } from './paged-file';
import {
  ACCOUNT,
  ACCOUNT_COPY,
  APPLICATION_ID,
  CHECKED_VERSION,
  phraseFileOf,
  segmentFile,
  segmentNumber,
  SEGMENTS,
  type Migration,
} from './schema';

/** Offsets in SQLite's header. */
const HEADER = { counter: 24, version: 60, application: 68, counterAgain: 92, end: 100 };

export function belongsIn(file: string, stamp: Stamp): boolean {
  return stamp.segment === (segmentNumber(file) ?? 0);
}

/** For a file without a stamp. Its `user_version` is not used, since no checksum protects it. */
function looksLikeFormat1(bytes: Buffer): boolean {
  return bytes.length >= HEADER.end && bytes.readUInt32BE(HEADER.application) !== APPLICATION_ID;
}

/** Reads and writes database files, handling checksums, the format version and the account's copy. */
export class DatabaseFiles {
  constructor(
    private readonly sqlite: SqlJsStatic,
    private readonly disk: Disk,
    private readonly migrations: readonly Migration[],
    private readonly checkLock: () => void,
  ) {}

  /** The current format version. */
  get version(): number {
    return this.migrations.length;
  }

  /** An empty database, in memory only. */
  create(file: string, version: number = this.version): Database {
    const db = new Database(this.sqlite, file);
    db.configure();
    this.migrate(db, version);
    return db;
  }

  /** Changes the database in memory only. */
  migrate(db: Database, to: number = this.version): void {
    if (db.version >= to) return;
    for (const step of this.migrations.slice(db.version, to))
      db.exec(db.file === ACCOUNT ? step.account : step.segment);
    db.exec(`PRAGMA user_version = ${to}`);
    if (to >= CHECKED_VERSION) db.exec(`PRAGMA application_id = ${APPLICATION_ID}`);
    // The account file does not know the batches of format 1's segments.
    if (db.file !== ACCOUNT && db.version < CHECKED_VERSION) db.batch = 0;
    db.version = to;
    db.unsaved = true;
  }

  /** Whether a segment can be read without migrating it first. */
  isReadable({ version }: Database): boolean {
    return this.migrations.slice(version).every(({ canWait }) => canWait);
  }

  /** Reads all of a file, unless it is too new or fails its checksums. */
  read(file: string, bytes = this.disk.read(file)): Database {
    if (!bytes) throw new DamagedFile(file);
    const stamp = verify(bytes);
    this.refuseIfNewer(file, bytes, stamp ?? findStamp(bytes));
    return this.open(file, stamp ? bytes.subarray(0, stamp.pages * PAGE) : bytes, stamp);
  }

  /** Like `read`, but each page is checked only when it is used, or by `checkRest`. */
  readLazily(file: string, reusable?: ArrayBufferLike): Database {
    const bytes = this.disk.read(file, reusable);
    const stamp = bytes && decodeStamp(bytes.subarray(-STAMP_BYTES));
    if (!stamp || bytes.length !== layoutOf(stamp.pages).end) return this.read(file, bytes);
    const check = new LazyCheck(bytes, stamp);
    return this.open(file, check.pages, stamp, check);
  }

  /** `undefined` if there is no such file. Only the pages that `work` needs are read. */
  readPages<Result>(
    file: string,
    work: (pages: PagedFile, stamp: Stamp | undefined) => Result,
  ): Result | undefined {
    return this.disk.readParts(file, (parts) => {
      const stamp = readStamp(parts);
      return withPages(file, parts, stamp, (pages) => work(pages, stamp));
    });
  }

  /** Like `readPages`, through SQLite. */
  readOnce<Result>(file: string, work: (db: Database) => Result): Result | undefined {
    return this.readPages(file, (pages, stamp) => {
      const db = this.open(file, pages, stamp);
      try {
        return work(db);
      } finally {
        db.close();
      }
    });
  }

  /** Opens pages that were checked against the stamp. Without a stamp they must be of format 1. */
  open(
    file: string,
    pages: Buffer | PagedFile,
    stamp: Stamp | undefined,
    check?: LazyCheck,
  ): Database {
    if (stamp) this.#refuseVersion(file, stamp.version);
    if (stamp && !belongsIn(file, stamp)) throw new DamagedFile(file);
    const db = new Database(this.sqlite, file, pages, check);
    try {
      db.configure();
      db.version = stamp?.version ?? 1;
      db.batch = stamp?.batch ?? format1Batch(db, pages.length);
      return db;
    } catch (error) {
      db.close();
      throw stamp ? error : new DamagedFile(file);
    }
  }

  passesInspection(db: Database): boolean {
    const model = this.create(db.file, db.version);
    try {
      return passesInspection(db, model);
    } finally {
      model.close();
    }
  }

  save(db: Database): void {
    this.checkLock();
    const { file, version, batch } = db;
    const pages = db.export();
    // The index is of the old file, and may tell of text that has been deleted since.
    if (file !== ACCOUNT) this.disk.discard(phraseFileOf(file));
    if (version < CHECKED_VERSION) this.disk.replace(file, pages);
    else {
      const trailer = trailerFor(pages, { version, batch, segment: segmentNumber(file) ?? 0 });
      this.disk.replace(file, pages, trailer);
      // Written after the account's file, so that no crash leaves the copy newer.
      if (file === ACCOUNT) this.disk.replace(ACCOUNT_COPY, pages, trailer);
    }
    db.unsaved = false;
  }

  /** Reads only the file's end. Refuses a file that is too new. */
  stampOf(file: string): Stamp | undefined {
    const stamp = this.disk.readParts(file, readStamp);
    if (stamp) this.#refuseVersion(file, stamp.version);
    return stamp;
  }

  /** The files in the segments' folder, in order. */
  segments(): string[] {
    const names = this.disk.exists(SEGMENTS) ? this.disk.list(SEGMENTS) : [];
    const numbers = names.flatMap((name) => segmentNumber(name) ?? []);
    return numbers.sort((a, b) => a - b).map(segmentFile);
  }

  /** Damage can raise `user_version`, but only a real write also updates both change counters. */
  refuseIfNewer(file: string, bytes: Buffer, stamp: Stamp | undefined): void {
    if (stamp) this.#refuseVersion(file, stamp.version);
    if (bytes.length < HEADER.end || looksLikeFormat1(bytes)) return;
    const counter = bytes.readUInt32BE(HEADER.counter);
    if (counter !== stamp?.counter && counter === bytes.readUInt32BE(HEADER.counterAgain))
      this.#refuseVersion(file, bytes.readUInt32BE(HEADER.version));
  }

  #refuseVersion(file: string, version: number): void {
    if (version <= this.version) return;
    throw new NatterError(
      'newer-archive',
      t(
        '{0} was written by a newer version of Natter, and is left as it is. Update Natter to open it.',
        this.disk.path(file),
      ),
    );
  }
}

function format1Batch(db: Database, length: number): number {
  const batch = db.number('SELECT batch FROM saved');
  const isFormat1 = db.number('PRAGMA user_version') === 1 && !db.number('PRAGMA application_id');
  if (!isFormat1 || typeof batch !== 'number' || db.size !== length) throw new DamagedFile(db.file);
  return batch;
}

/** Replays the journal up to the last confirmed batch, and checks that the files are consistent. */
import type { DamageNotices } from '../repair/damage-notices';
import { clearAgain, markAccountForRebuild, markSegmentsForRebuild } from '../repair/losses';
import type { Recovered, Recovery } from '../repair/recovery';
import { reindex } from '../repair/salvage';
import type { Catalogue } from './catalogue';
import type { Stamp } from './checksums';
import type { Database } from './database';
import { belongsIn, type DatabaseFiles } from './database-files';
import { TEMPORARY, type Disk } from './disk';
import { DamagedFile } from './errors';
import type { Files } from './files';
import { Journal, JOURNAL, JOURNAL_COPY, type Batch } from './journal';
import { readJournals, redo, type Journals } from './replay';
import {
  ACCOUNT,
  ACCOUNT_COPY,
  CHECKED_VERSION,
  recordedBatch,
  segmentFile,
  segmentNumber,
  SEGMENTS,
} from './schema';

/** In format 1, this file exists while the catalogue is being rebuilt. */
const REBUILDING = 'rebuilding';

export interface Parts {
  disk: Disk;
  databases: DatabaseFiles;
  files: Files;
  catalogue: Catalogue;
  recovery: Recovery;
  notices: DamageNotices;
}

/** Segments that still have to be examined, one at a time. */
export interface Opened {
  /** Segments that are missing or do not match the account's file. They come before any other work. */
  mismatched: string[];
  /** Segments of an earlier format. */
  old: string[];
}

/** Writes nothing if a file is too new. `suspects` are files that SQLite has reported as corrupt. */
export function openFolder(parts: Parts, suspects: ReadonlySet<string>): Opened {
  const { disk, databases, files } = parts;
  const stamps = new Map(databases.segments().map((file) => [file, databases.stampOf(file)]));
  if (stamps.size > 0 || [ACCOUNT, ACCOUNT_COPY, JOURNAL_COPY].some((name) => disk.exists(name)))
    return new Opening(parts, suspects, stamps).finish();
  disk.makeFolder(SEGMENTS);
  files.start(new Journal(disk, 0, 0));
  files.create(ACCOUNT);
  return { mismatched: [], old: [] };
}

class Opening {
  readonly #loaded = new Map<string, Recovered>();
  /** Files for which a batch is missing. */
  readonly #behind = new Set<string>();
  readonly #account: Database;
  readonly #journals: Journals;

  constructor(
    private readonly parts: Parts,
    private readonly suspects: ReadonlySet<string>,
    private readonly stamps: Map<string, Stamp | undefined>,
  ) {
    this.#account = this.#load(ACCOUNT).db;
    this.#journals = readJournals(parts.disk, this.#account.batch);
  }

  finish(): Opened {
    const { disk, databases, files } = this.parts;
    const account = this.#account;
    const { batches, length, copyLength, damage } = this.#journals;
    for (const batch of batches) this.#replay(batch);
    // A kill can leave the account's file migrated, and the journal still in the old format.
    const isOld = [...this.#loaded.values()].some(({ db }) => db.version < databases.version);
    const wasUnchecked = account.version < CHECKED_VERSION;
    databases.migrate(account);
    const mismatched = this.#compareSegments();
    if (wasUnchecked) mismatched.push(...this.#compareOpenSegment());

    disk.makeFolder(SEGMENTS);
    this.#removeUnfinished();
    const isDamaged =
      [...this.#loaded.values()].some((file) => file.damage) || damage !== undefined;
    const hasLoss = this.#reportLosses();
    files.start(new Journal(disk, length, copyLength));
    if (isOld || isDamaged || hasLoss) {
      account.unsaved = true;
      files.checkpoint();
    }
    // A kill can leave the copy stale, holding encryption keys that have been used since.
    if (databases.stampOf(ACCOUNT_COPY)?.digest !== databases.stampOf(ACCOUNT)?.digest)
      account.unsaved = true;
    if (disk.exists(REBUILDING)) disk.remove(REBUILDING);
    const old = [...this.stamps].filter(([, stamp]) => (stamp?.version ?? 1) < databases.version);
    return { mismatched, old: old.map(([file]) => file) };
  }

  #load(file: string): Recovered {
    let loaded = this.#loaded.get(file);
    if (!loaded) {
      loaded = this.parts.recovery.load(file, this.suspects.has(file));
      this.#loaded.set(file, loaded);
      this.parts.files.adopt(loaded.db);
    }
    return loaded;
  }

  /** A batch's statements are for the format in which it was written. */
  #replay(batch: Batch): void {
    for (const file of new Set(batch.writes.map((write) => write.file))) {
      const { db, damage } = this.#load(file);
      if (batch.after) this.parts.databases.migrate(db, CHECKED_VERSION);
      else if (db.version >= CHECKED_VERSION && damage !== 'salvaged') continue;
      if (!redo(db, batch)) this.#behind.add(file);
    }
  }

  /** The batch that each segment should hold, for every segment that should exist. */
  #expected(): Map<string, number | null> {
    const listed = this.parts.catalogue.segmentsByTime().map(({ number }) => segmentFile(number));
    const recorded = this.#account.all<{ name: string; batch: number | null }>(
      'SELECT * FROM files',
    );
    return new Map([
      ...[...this.stamps.keys(), ...listed, ...this.#loaded.keys()]
        .filter((file) => file !== ACCOUNT)
        .map((file) => [file, 0] as const),
      ...recorded.map(({ name, batch }) => [name, batch] as const),
    ]);
  }

  /** Returns the segments that do not match the account's file and are not in memory. */
  #compareSegments(): string[] {
    const open = this.parts.catalogue.openNumber();
    return [...this.#expected()].flatMap(([file, expected]) => {
      const loaded = this.#loaded.get(file);
      const stamp = this.stamps.get(file);
      if (loaded?.damage === 'salvaged') return [];
      if (!loaded && (stamp ? !belongsIn(file, stamp) : !this.stamps.has(file))) return file;
      const batch = recordedBatch(loaded?.db ?? stamp ?? { version: 1, batch: 0 });
      if (expected === null) return [];
      if (batch > expected || (segmentNumber(file) ?? 0) > open) this.#behind.add(ACCOUNT);
      if (batch >= expected) return [];
      if (loaded) this.#behind.add(file);
      return loaded ? [] : file;
    });
  }

  /** Format 1 does not record which batch a segment should hold, so the contents are compared instead. */
  #compareOpenSegment(): string[] {
    const { catalogue, files } = this.parts;
    const open = catalogue.openNumber();
    const file = segmentFile(open);
    try {
      if (!this.stamps.has(file) || catalogue.agreesWith(open)) return [];
      if (files.get(file).batch > this.#account.batch) this.#behind.add(ACCOUNT);
    } catch (error) {
      if (!(error instanceof DamagedFile) && files.unchecked.size === 0) throw error;
    }
    return [file];
  }

  /** Unfinished temporary files may hold text that has been deleted since. */
  #removeUnfinished(): void {
    const { disk } = this.parts;
    const names = [...disk.list('.'), ...disk.list(SEGMENTS).map((name) => `${SEGMENTS}/${name}`)];
    for (const name of names) {
      if (['.sqlite', '.phrases', '.json'].some((kind) => name.endsWith(kind + TEMPORARY)))
        disk.remove(name);
    }
  }

  /** Reports all damage to the user, and records what may be lost. False if nothing is lost. */
  #reportLosses(): boolean {
    const { disk, notices } = this.parts;
    const account = this.#account;
    const { batches, damage } = this.#journals;
    const own = this.#load(ACCOUNT);
    const last = batches.at(-1);
    if (last?.after && last.number > account.batch) this.#behind.add(ACCOUNT);
    const isJournalBehind = last?.after !== undefined && last.number < account.batch;
    const lacksBatches = damage === 'lost' || this.#behind.has(ACCOUNT) || isJournalBehind;
    const modesLost = lacksBatches ? 'any' : own.modesLost;

    // Restoring an older copy is not an exact repair, even if the copy is intact.
    if (own.damage)
      notices.database(lacksBatches ? { ...own, damage: 'salvaged', modesLost } : own);
    if (damage === 'lost') notices.lostBatches(JOURNAL);
    else if (lacksBatches && !own.damage)
      notices.outOfSync(isJournalBehind ? JOURNAL : ACCOUNT, 'any');
    else if (damage) notices.repaired(JOURNAL);

    const stamped = [...this.stamps.values()].map((stamp) => stamp?.batch ?? 0);
    account.batch = stamped.reduce(
      (a, b) => Math.max(a, b),
      Math.max(account.batch, last?.number ?? 0),
    );
    const needsRebuild = lacksBatches || own.damage === 'salvaged' || disk.exists(REBUILDING);
    let hasLoss = needsRebuild;
    for (const [file, segment] of this.#loaded) {
      if (file === ACCOUNT) continue;
      const isBehind = this.#behind.has(file);
      if (segment.damage) notices.database(segment);
      if (isBehind && segment.damage !== 'salvaged' && !needsRebuild) notices.outOfSync(file);
      if (!isBehind && segment.damage !== 'salvaged') continue;
      acceptIncompleteSegment(this.parts, segment.db, !needsRebuild);
      hasLoss = true;
    }
    if (needsRebuild) markAccountForRebuild(account, this.#expected().keys(), modesLost);
    return hasLoss;
  }
}

/** For a segment that has lost rows or batches. A checkpoint must follow. */
export function acceptIncompleteSegment(
  { databases, files }: Parts,
  segment: Database,
  trustsCatalogue: boolean,
): void {
  const account = files.get(ACCOUNT);
  databases.migrate(segment);
  if (trustsCatalogue) clearAgain(account, segment);
  reindex(segment);
  segment.batch = account.batch;
  markSegmentsForRebuild(account, [segment.file]);
}

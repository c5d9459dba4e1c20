/** Brings memory up to the last confirmed batch, and finds out whether the files fit each other. */
import type { DamageNotices } from '../repair/damage-notices';
import { clearAgain, doubtAccount, doubtSegments } from '../repair/losses';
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

/** Format 1 had this file while it rebuilt the catalogue. */
const REBUILDING = 'rebuilding';

export interface Parts {
  disk: Disk;
  databases: DatabaseFiles;
  files: Files;
  catalogue: Catalogue;
  recovery: Recovery;
  notices: DamageNotices;
}

/** Segments that are left to be seen to, one at a time. */
export interface Opened {
  /** Before any other work. */
  amiss: string[];
  /** Of an earlier format. */
  old: string[];
}

/** Writes nothing if a file is too new. `suspects` are files of which SQLite has complained. */
export function openFolder(parts: Parts, suspects: ReadonlySet<string>): Opened {
  const { disk, databases, files } = parts;
  const stamps = new Map(databases.segments().map((file) => [file, databases.stampOf(file)]));
  if (stamps.size > 0 || [ACCOUNT, ACCOUNT_COPY, JOURNAL_COPY].some((name) => disk.exists(name)))
    return new Opening(parts, suspects, stamps).finish();
  disk.makeFolder(SEGMENTS);
  files.start(new Journal(disk, 0, 0));
  files.create(ACCOUNT);
  return { amiss: [], old: [] };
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
    const { batches, length, copyLength, harm } = this.#journals;
    for (const batch of batches) this.#replay(batch);
    // A kill can leave the account's file migrated, and the journal still in the old format.
    const isOld = [...this.#loaded.values()].some(({ db }) => db.version < databases.version);
    const wasUnchecked = account.version < CHECKED_VERSION;
    databases.migrate(account);
    const amiss = this.#compareSegments();
    if (wasUnchecked) amiss.push(...this.#compareOpenSegment());

    disk.makeFolder(SEGMENTS);
    this.#removeUnfinished();
    const isHarmed = [...this.#loaded.values()].some((file) => file.harm) || harm !== undefined;
    const hasLoss = this.#reportLosses();
    files.start(new Journal(disk, length, copyLength));
    if (isOld || isHarmed || hasLoss) {
      account.unsaved = true;
      files.checkpoint();
    }
    // A kill can leave the copy behind, with keys that have been used since.
    if (databases.stampOf(ACCOUNT_COPY)?.digest !== databases.stampOf(ACCOUNT)?.digest)
      account.unsaved = true;
    if (disk.exists(REBUILDING)) disk.remove(REBUILDING);
    const old = [...this.stamps].filter(([, stamp]) => (stamp?.version ?? 1) < databases.version);
    return { amiss, old: old.map(([file]) => file) };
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
      const { db, harm } = this.#load(file);
      if (batch.after) this.parts.databases.migrate(db, CHECKED_VERSION);
      else if (db.version >= CHECKED_VERSION && harm !== 'salvaged') continue;
      if (!redo(db, batch)) this.#behind.add(file);
    }
  }

  /** The batch that each segment should hold, for all that should be there. */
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

  /** Gives those that are amiss and not in memory. */
  #compareSegments(): string[] {
    const open = this.parts.catalogue.openNumber();
    return [...this.#expected()].flatMap(([file, expected]) => {
      const loaded = this.#loaded.get(file);
      const stamp = this.stamps.get(file);
      if (loaded?.harm === 'salvaged') return [];
      if (!loaded && (stamp ? !belongsIn(file, stamp) : !this.stamps.has(file))) return file;
      const batch = recordedBatch(loaded?.db ?? stamp ?? { version: 1, batch: 0 });
      if (expected === null) return [];
      if (batch > expected || (segmentNumber(file) ?? 0) > open) this.#behind.add(ACCOUNT);
      if (batch >= expected) return [];
      if (loaded) this.#behind.add(file);
      return loaded ? [] : file;
    });
  }

  /** Format 1 does not say which batch a segment should hold, so its contents have to. */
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

  /** They may hold text that has been deleted since. */
  #removeUnfinished(): void {
    const { disk } = this.parts;
    const names = [...disk.list('.'), ...disk.list(SEGMENTS).map((name) => `${SEGMENTS}/${name}`)];
    for (const name of names) {
      if (['.sqlite', '.json'].some((kind) => name.endsWith(kind + TEMPORARY))) disk.remove(name);
    }
  }

  /** Tells the user of all that was found, and notes what it may have cost. False if that is nothing. */
  #reportLosses(): boolean {
    const { disk, notices } = this.parts;
    const account = this.#account;
    const { batches, harm } = this.#journals;
    const own = this.#load(ACCOUNT);
    const last = batches.at(-1);
    if (last?.after && last.number > account.batch) this.#behind.add(ACCOUNT);
    const isJournalBehind = last?.after !== undefined && last.number < account.batch;
    const lacksBatches = harm === 'lost' || this.#behind.has(ACCOUNT) || isJournalBehind;
    const modesLost = lacksBatches ? 'any' : own.modesLost;

    // An older copy is no exact repair, however whole it is.
    if (own.harm) notices.database(lacksBatches ? { ...own, harm: 'salvaged', modesLost } : own);
    if (harm === 'lost') notices.lostBatches(JOURNAL);
    else if (lacksBatches && !own.harm)
      notices.outOfStep(isJournalBehind ? JOURNAL : ACCOUNT, 'any');
    else if (harm) notices.repaired(JOURNAL);

    const stamped = [...this.stamps.values()].map((stamp) => stamp?.batch ?? 0);
    account.batch = stamped.reduce(
      (a, b) => Math.max(a, b),
      Math.max(account.batch, last?.number ?? 0),
    );
    const isAccountInDoubt = lacksBatches || own.harm === 'salvaged' || disk.exists(REBUILDING);
    let hasLoss = isAccountInDoubt;
    for (const [file, segment] of this.#loaded) {
      if (file === ACCOUNT) continue;
      const isBehind = this.#behind.has(file);
      if (segment.harm) notices.database(segment);
      if (isBehind && segment.harm !== 'salvaged' && !isAccountInDoubt) notices.outOfStep(file);
      if (!isBehind && segment.harm !== 'salvaged') continue;
      takeAsItIs(this.parts, segment.db, !isAccountInDoubt);
      hasLoss = true;
    }
    if (isAccountInDoubt) doubtAccount(account, this.#expected().keys(), modesLost);
    return hasLoss;
  }
}

/** For a segment that has lost rows or batches. A checkpoint must follow. */
export function takeAsItIs(
  { databases, files }: Parts,
  segment: Database,
  trustsCatalogue: boolean,
): void {
  const account = files.get(ACCOUNT);
  databases.migrate(segment);
  if (trustsCatalogue) clearAgain(account, segment);
  reindex(segment);
  segment.batch = account.batch;
  doubtSegments(account, [segment.file]);
}

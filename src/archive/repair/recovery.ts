/** Recovers as much as possible from one database file that may be damaged. Nothing is written to disk. */
import type { Database } from '../storage/database';
import { belongsIn, type DatabaseFiles } from '../storage/database-files';
import type { Disk } from '../storage/disk';
import { DamagedFile } from '../storage/errors';
import { ACCOUNT, ACCOUNT_COPY, CHECKED_VERSION } from '../storage/schema';
import { repairPages, type Pages } from './page-repair';
import { salvage } from './salvage';

/** Lost encryption modes. `some`: those that are left are correct. `any`: those may be out of date too. */
export type ModesLost = 'some' | 'any';

export interface Recovered {
  db: Database;
  /** `repaired`: the database is exactly as it was written. `salvaged`: it may lack rows. */
  damage?: 'repaired' | 'salvaged';
  modesLost?: ModesLost;
}

interface Source {
  pages: Pages;
  batch: number;
}

export class Recovery {
  constructor(
    private readonly disk: Disk,
    private readonly databases: DatabaseFiles,
  ) {}

  /** `isSuspect`: SQLite has reported the file as corrupt, so valid checksums are not enough. */
  load(file: string, isSuspect = false): Recovered {
    const db = this.#unlessDamaged(() => this.databases.read(file), isSuspect);
    const copy = file === ACCOUNT ? this.databases.stampOf(ACCOUNT_COPY) : undefined;
    if (db && db.batch >= (copy?.batch ?? 0)) return { db };
    db?.close();

    const sources = this.#sources(file);
    const newest = sources[0]?.batch;
    for (const { pages, batch } of sources) {
      const open = (): Database => this.databases.open(file, pages.bytes, pages.stamp);
      const exact =
        pages.state === 'exact' && batch === newest && this.#unlessDamaged(open, isSuspect);
      if (!exact) continue;
      exact.unsaved = true;
      return { db: exact, damage: 'repaired' };
    }
    return this.#salvage(file, sources);
  }

  #unlessDamaged(open: () => Database, isSuspect: boolean): Database | undefined {
    try {
      const db = open();
      const trustsChecksums = db.version >= CHECKED_VERSION && !isSuspect;
      if (trustsChecksums || this.databases.passesInspection(db)) return db;
      db.close();
    } catch (error) {
      if (!(error instanceof DamagedFile)) throw error;
    }
    return undefined;
  }

  /** The file and its copy, the newer first. A file that has lost its stamps goes last. */
  #sources(file: string): Source[] {
    const sources = (file === ACCOUNT ? [ACCOUNT, ACCOUNT_COPY] : [file]).flatMap((name) => {
      const bytes = this.disk.read(name);
      if (!bytes) return [];
      const pages = repairPages(bytes);
      this.databases.refuseIfNewer(name, bytes, pages.stamp);
      const { stamp } = pages;
      if (stamp && !belongsIn(file, stamp)) return [];
      return { pages, batch: stamp?.batch ?? -1 };
    });
    return sources.sort((a, b) => b.batch - a.batch);
  }

  #salvage(file: string, sources: Source[]): Recovered {
    const [first, ...others] = sources;
    // The tables of format 2 only add columns to those of format 1, so they take the rows of both.
    const db = this.databases.create(file, first?.pages.stamp?.version ?? CHECKED_VERSION);
    const { batch, whole } = first ? salvage(db, first.pages) : { whole: new Set<string>() };
    let isStale = batch === undefined;
    for (const other of others) {
      if (other.batch !== batch && whole.has('memory') && whole.has('vault')) continue;
      const more = salvage(db, other.pages);
      if (more.batch === batch) for (const table of more.whole) whole.add(table);
      else isStale = true;
    }
    db.batch = batch ?? 0;
    db.unsaved = true;
    const modesLost = isStale ? 'any' : whole.has('memory') ? undefined : 'some';
    return { db, damage: 'salvaged', ...(file === ACCOUNT && { modesLost }) };
  }
}

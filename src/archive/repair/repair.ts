import { t } from '../../model/l10n';
import { NatterError, systemCode } from '../../model/problem';
import type { Change } from '../../model/storage/change';
import { verify } from '../storage/checksums';
import { DamagedFile, OldFile } from '../storage/errors';
import { openFolder, takeAsItIs, type Parts } from '../storage/opening';
import {
  ACCOUNT,
  ACCOUNT_COPY,
  CHECKED_VERSION,
  recordedBatch,
  segmentNumber,
} from '../storage/schema';
import { DamageNotices, type OnDamage } from './damage-notices';
import { Recovery } from './recovery';

const UNSTORED = 'message.json';

interface RepairOptions extends Omit<Parts, 'recovery' | 'notices'> {
  checkLock: () => void;
  onDamage: OnDamage;
}

/** Sees to files that are damaged or of an earlier format, between two pieces of work. */
export class Repair {
  readonly #parts: Parts;
  /** Memory holds all that was confirmed. */
  #isOpen = false;
  #isSettled = false;
  /** Files to examine before any other work. */
  readonly #due = new Set<string>();
  /** Those of them of which SQLite has complained. */
  readonly #suspects = new Set<string>();
  /** Files to examine when there is time. */
  #later: string[] = [];

  constructor(private readonly options: RepairOptions) {
    const { disk, databases, onDamage } = options;
    const notices = new DamageNotices(disk, onDamage);
    this.#parts = { ...options, recovery: new Recovery(disk, databases), notices };
  }

  /** Opens the folder if need be, and does all that is due. */
  settle(): void {
    if (this.#isSettled) return;
    this.options.checkLock();
    const wasOpen = this.#isOpen;
    // What fails half way leaves memory in doubt, and the files as a crash would.
    this.#isOpen = false;
    try {
      if (!wasOpen) this.#open();
      for (const file of this.#due) {
        if (file === ACCOUNT_COPY) this.#examineCopy();
        else this.#examine(file);
      }
    } finally {
      this.#due.clear();
      this.#suspects.clear();
    }
    this.#isOpen = true;
    this.#relearn();
    this.#isSettled = true;
    this.#parts.notices.repairEnded();
  }

  /** Whether the next `settle` may cure this error. `tried` keeps one piece of work from asking for ever. */
  takeOn(error: unknown, tried: Set<string>): boolean {
    const { files } = this.#parts;
    const isDamage = error instanceof DamagedFile;
    const hasOtherCause = error instanceof NatterError || /^E[A-Z]+$/.test(systemCode(error) ?? '');
    const blamed =
      isDamage || error instanceof OldFile
        ? [error.file]
        : hasOtherCause
          ? []
          : [...files.unchecked];
    const untried = blamed.filter((file) => !tried.has(`${file} ${String(isDamage)}`));
    for (const file of untried) {
      tried.add(`${file} ${String(isDamage)}`);
      if (isDamage) this.#suspects.add(file);
      if (file !== ACCOUNT) this.#due.add(file);
      // Its newest rows are in the journal.
      if (file === ACCOUNT || files.inMemory(file)?.unsaved) this.#isOpen = false;
      this.#isSettled = false;
    }
    return untried.length > 0;
  }

  /** Makes one more file due, if there is any. */
  planUpkeep(): boolean {
    const file = this.#later.pop();
    if (file === undefined) return false;
    this.#due.add(file);
    this.#isSettled = false;
    return true;
  }

  /** After this the folder is not opened again. */
  stop(): void {
    this.#later = [];
    this.#isSettled = true;
  }

  /** One stanza that cannot be stored must neither hold up the rest nor be lost. */
  keepAside(change: Change): void {
    const { disk, onDamage } = this.options;
    disk.replace(UNSTORED, Buffer.from(JSON.stringify(change)));
    const kept = disk.setAside(UNSTORED, 'move');
    onDamage(t('A message could not be stored. It is kept as {0}.', kept), true);
  }

  #open(): void {
    this.#parts.files.close();
    this.#parts.catalogue.reset();
    const { amiss, old } = openFolder(this.#parts, this.#suspects);
    for (const file of amiss) this.#due.add(file);
    this.#later = [...old, ACCOUNT_COPY];
  }

  /** Leaves a segment whole, in today's format and in step with the catalogue. */
  #examine(file: string): void {
    const { catalogue, databases, files, recovery, notices } = this.#parts;
    this.#later = this.#later.filter((other) => other !== file);
    const wasInMemory = files.inMemory(file);
    // Only a replay of the journal puts such a one there, and that has examined it.
    if (wasInMemory?.unsaved) return;

    const mended = recovery.load(file, this.#suspects.has(file));
    const db = files.adopt(mended.db);
    const isUnchecked = db.version < CHECKED_VERSION && files.expectedBatch(file) !== null;
    const isCurrent = files.isCurrent(db);
    databases.migrate(db);
    const isSalvaged = mended.harm === 'salvaged';
    const fits =
      isSalvaged || (isCurrent && (!isUnchecked || catalogue.agreesWith(segmentNumber(file) ?? 0)));
    notices.database(mended);
    if (!fits) notices.outOfStep(file);
    if (isSalvaged || !fits) {
      takeAsItIs(this.#parts, db, !isCurrent && !isSalvaged);
      files.checkpoint();
    } else if (db.unsaved) databases.save(db);
    if (!wasInMemory) files.forget(file);
  }

  /** A crash can leave the copy behind or missing, so only damage is told. */
  #examineCopy(): void {
    const { databases, disk, files, notices } = this.#parts;
    const bytes = disk.read(ACCOUNT_COPY);
    const stamp = bytes && verify(bytes);
    if (stamp && stamp.digest === databases.stampOf(ACCOUNT)?.digest) return;
    if (bytes && !stamp) notices.repaired(ACCOUNT_COPY);
    files.get(ACCOUNT).unsaved = true;
    files.checkpoint();
  }

  /** Each segment in a batch of its own, so that after a crash only the rest is left to do. */
  #relearn(): void {
    const { catalogue, files } = this.#parts;
    const inDoubt = files
      .get(ACCOUNT)
      .all<{ name: string }>('SELECT name FROM files WHERE batch IS NULL');
    const number = (name: string): number => segmentNumber(name) ?? 0;
    for (const { name } of inDoubt.sort((a, b) => number(a.name) - number(b.name))) {
      files.transact(() => {
        catalogue.relearn(number(name));
        const held = recordedBatch(files.get(name));
        files.write(ACCOUNT, 'REPLACE INTO files VALUES (?, ?)', [name, held]);
      });
    }
    if (inDoubt.length > 0) files.checkpoint();
  }
}

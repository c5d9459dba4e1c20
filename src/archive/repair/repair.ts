import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Change } from '../../model/storage/change';
import { verify } from '../storage/checksums';
import { isFromDisk } from '../storage/disk';
import { DamagedFile, OldFile } from '../storage/errors';
import { acceptIncompleteSegment, openFolder, type Parts } from '../storage/opening';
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

/** Repairs damaged files and migrates old ones, between two operations. */
export class Repair {
  readonly #parts: Parts;
  /** The databases in memory hold every confirmed batch. */
  #isOpen = false;
  #hasNothingDue = false;
  /** Files to examine before any other work. */
  readonly #due = new Set<string>();
  /** The files in `#due` that SQLite has reported as corrupt. */
  readonly #suspects = new Set<string>();
  /** Files to examine during background maintenance. */
  #later: string[] = [];

  constructor(private readonly options: RepairOptions) {
    const { disk, databases, onDamage } = options;
    const notices = new DamageNotices(disk, onDamage);
    this.#parts = { ...options, recovery: new Recovery(disk, databases), notices };
  }

  /** Opens the folder if necessary, and runs every repair that is due. */
  runDue(): void {
    if (this.#hasNothingDue) return;
    this.options.checkLock();
    const wasOpen = this.#isOpen;
    // A failure halfway leaves the databases in memory unreliable, and the files as a crash would.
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
    this.#rebuildCatalogue();
    this.#hasNothingDue = true;
    this.#parts.notices.repairEnded();
  }

  /** Schedules a repair for the next `runDue`; false if none can help. `tried` stops endless retries. */
  schedule(error: unknown, tried: Set<string>): boolean {
    const { files } = this.#parts;
    const isDamage = error instanceof DamagedFile;
    const hasOtherCause = error instanceof NatterError || isFromDisk(error);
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
      // The file's newest rows are only in the journal, which opening the folder again replays.
      if (file === ACCOUNT || files.inMemory(file)?.unsaved) this.#isOpen = false;
      this.#hasNothingDue = false;
    }
    return untried.length > 0;
  }

  /** Makes one more file due, if there is any. */
  planMaintenance(): boolean {
    const file = this.#later.pop();
    if (file === undefined) return false;
    this.#due.add(file);
    this.#hasNothingDue = false;
    return true;
  }

  /** After this the folder is not opened again. */
  stop(): void {
    this.#later = [];
    this.#hasNothingDue = true;
  }

  /** A stanza that cannot be stored must neither block the others nor be lost. */
  quarantineChange(change: Change): void {
    const { disk, onDamage } = this.options;
    disk.replace(UNSTORED, Buffer.from(JSON.stringify(change)));
    const kept = disk.quarantine(UNSTORED, 'move');
    onDamage(t('A message could not be stored. It is kept as {0}.', kept), true);
  }

  #open(): void {
    this.#parts.files.close();
    this.#parts.catalogue.reset();
    const { mismatched, old } = openFolder(this.#parts, this.#suspects);
    for (const file of mismatched) this.#due.add(file);
    this.#later = [...old, ACCOUNT_COPY];
  }

  /** Leaves a segment undamaged, in the current format and consistent with the catalogue. */
  #examine(file: string): void {
    const { catalogue, databases, files, recovery, notices } = this.#parts;
    this.#later = this.#later.filter((other) => other !== file);
    const wasInMemory = files.inMemory(file);
    // Only a journal replay leaves an unsaved segment here, and the replay has examined it.
    if (wasInMemory?.unsaved) return;

    const recovered = recovery.load(file, this.#suspects.has(file));
    const db = files.adopt(recovered.db);
    const isUnchecked = db.version < CHECKED_VERSION && files.expectedBatch(file) !== null;
    const isCurrent = files.isCurrent(db);
    databases.migrate(db);
    const isSalvaged = recovered.damage === 'salvaged';
    const fits =
      isSalvaged || (isCurrent && (!isUnchecked || catalogue.agreesWith(segmentNumber(file) ?? 0)));
    notices.database(recovered);
    if (!fits) notices.outOfSync(file);
    if (isSalvaged || !fits) {
      acceptIncompleteSegment(this.#parts, db, !isCurrent && !isSalvaged);
      files.checkpoint();
    } else if (db.unsaved) databases.save(db);
    if (!wasInMemory) files.forget(file);
  }

  /** A crash can leave the copy stale or missing, so only corruption is reported. */
  #examineCopy(): void {
    const { databases, disk, files, notices } = this.#parts;
    const bytes = disk.read(ACCOUNT_COPY);
    const stamp = bytes && verify(bytes);
    if (stamp && stamp.digest === databases.stampOf(ACCOUNT)?.digest) return;
    if (bytes && !stamp) notices.repaired(ACCOUNT_COPY);
    files.get(ACCOUNT).unsaved = true;
    files.checkpoint();
  }

  /** Each segment gets its own batch, so that a crash does not undo the segments already done. */
  #rebuildCatalogue(): void {
    const { catalogue, files } = this.#parts;
    const toRebuild = files
      .get(ACCOUNT)
      .all<{ name: string }>('SELECT name FROM files WHERE batch IS NULL');
    const number = (name: string): number => segmentNumber(name) ?? 0;
    for (const { name } of toRebuild.sort((a, b) => number(a.name) - number(b.name))) {
      files.transact(() => {
        catalogue.rebuild(number(name));
        const held = recordedBatch(files.get(name));
        files.write(ACCOUNT, 'REPLACE INTO files VALUES (?, ?)', [name, held]);
      });
    }
    if (toRebuild.length > 0) files.checkpoint();
  }
}

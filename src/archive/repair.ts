import type { Catalogue } from './catalogue';
import { DamagedFile } from './database';
import type { Disk } from './disk';
import type { Files, Recovery } from './files';
import { JOURNAL } from './journal';
import { ACCOUNT, segmentNumber, SEGMENTS } from './schema';

/** Exists while the catalogue is being rebuilt, so that a crash starts the rebuilding again. */
const REBUILDING = 'rebuilding';

/** Sets damaged files aside, and makes the rest whole again without them. */
export class Repair {
  constructor(
    private readonly disk: Disk,
    private readonly files: Files,
    private readonly catalogue: Catalogue,
    private readonly tell: (message: string) => void,
  ) {}

  afterReplay({ damagedFiles, damagedJournal }: Recovery): void {
    const isNew = !this.disk.exists(ACCOUNT) && this.#segments().length === 0;
    if (isNew) {
      this.files.create(ACCOUNT);
      return;
    }
    if (damagedJournal !== undefined) {
      this.#startRebuilding();
      this.tell(
        `Part of the newest history is damaged, and may be missing. It is kept as ${damagedJournal}.`,
      );
    }
    // The catalogue must be there before a segment can be dropped from it.
    if (damagedFiles.delete(ACCOUNT)) this.#replaceAccount();
    for (const file of damagedFiles) this.mend(file);
    if (this.disk.exists(REBUILDING)) this.#rebuild();
  }

  /** A restored backup, or a folder copied while in use, may have segments that are ahead of it. */
  catchUpCatalogue(): void {
    if (Math.max(0, ...this.#segments()) <= this.catalogue.openNumber()) return;
    this.#startRebuilding();
    this.#rebuild();
  }

  mend(file: string): void {
    const segment = segmentNumber(file);
    if (segment === undefined) {
      this.#replaceAccount();
      this.#rebuild();
      return;
    }
    this.#setAside(file, 'The messages that it held are missing; the rest are whole.');
    this.files.transact(() => this.catalogue.drop(segment));
    this.files.checkpoint();
  }

  #replaceAccount(): void {
    this.#startRebuilding();
    this.#setAside(ACCOUNT, 'No message is lost, but drafts are.');
    // The journal's statements for the old file must never be replayed on the new one.
    this.files.checkpoint();
    this.files.create(ACCOUNT);
  }

  #startRebuilding(): void {
    this.disk.replace(REBUILDING, new Uint8Array());
  }

  #rebuild(): void {
    for (const segment of this.#segments()) {
      try {
        this.files.transact(() => this.catalogue.relearn(segment));
      } catch (error) {
        if (!(error instanceof DamagedFile) || error.file === ACCOUNT) throw error;
        this.mend(error.file);
      }
    }
    this.files.checkpoint();
    this.disk.remove(REBUILDING);
  }

  #setAside(file: string, consequence: string): void {
    this.files.forget(file);
    this.catalogue.reset();
    // The journal may hold the only readable copy of the file's newest rows.
    if (this.files.journalLength > 0) this.disk.setAside(JOURNAL, 'copy');
    const what = this.disk.exists(file)
      ? `is damaged, and is kept as ${this.disk.setAside(file, 'move')}`
      : 'is missing';
    this.tell(`The history file ${file} ${what}. ${consequence}`);
  }

  #segments(): number[] {
    const numbers = this.disk.list(SEGMENTS).flatMap((name) => segmentNumber(name) ?? []);
    return numbers.sort((a, b) => a - b);
  }
}

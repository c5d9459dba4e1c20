import type { Change } from '../model/change';
import { t } from '../model/l10n';
import type { Catalogue } from './catalogue';
import { DamagedFile } from './database';
import type { Disk } from './disk';
import type { Files, Recovery } from './files';
import { JOURNAL } from './journal';
import { writeMemory } from './memory';
import { ACCOUNT, segmentNumber, SEGMENTS } from './schema';

/** Exists while the catalogue is being rebuilt, so that a crash starts the rebuilding again. */
const REBUILDING = 'rebuilding';
const UNSTORED = 'message.json';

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
        t(
          'Part of the newest history is damaged, and is kept as {0}. Natter fetches it again, as far as the server has it.',
          damagedJournal,
        ),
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
    this.#setAside(file, t('Natter fetches its messages again, as far as the server has them.'));
    this.files.transact(() => {
      this.catalogue.drop(segment);
      this.#askToRefetch();
    });
    this.files.checkpoint();
  }

  /** One stanza that cannot be stored must neither hold up the rest nor be lost. */
  keepAside(change: Change): void {
    this.disk.replace(UNSTORED, Buffer.from(JSON.stringify(change)));
    this.tell(
      t('A message could not be stored. It is kept as {0}.', this.disk.setAside(UNSTORED, 'move')),
    );
  }

  #askToRefetch(): void {
    writeMemory({ files: this.files }, { kind: 'memory', values: { damagedAt: Date.now() } });
  }

  #replaceAccount(): void {
    this.#startRebuilding();
    this.#setAside(
      ACCOUNT,
      t("No message is lost, but drafts are, and so are this device's encryption keys."),
    );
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
    this.files.transact(() => this.#askToRefetch());
    this.files.checkpoint();
    this.disk.remove(REBUILDING);
  }

  #setAside(file: string, consequence: string): void {
    this.files.forget(file);
    this.catalogue.reset();
    // The journal may hold the only readable copy of the file's newest rows.
    if (this.files.journalLength > 0) this.disk.setAside(JOURNAL, 'copy');
    const what = this.disk.exists(file)
      ? t(
          'The history file {0} is damaged, and is kept as {1}.',
          file,
          this.disk.setAside(file, 'move'),
        )
      : t('The history file {0} is missing.', file);
    this.tell(`${what} ${consequence}`);
  }

  #segments(): number[] {
    const numbers = this.disk.list(SEGMENTS).flatMap((name) => segmentNumber(name) ?? []);
    return numbers.sort((a, b) => a - b);
  }
}

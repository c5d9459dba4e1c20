import { t } from '../../model/l10n';
import type { Disk } from '../storage/disk';
import { ACCOUNT } from '../storage/schema';
import type { ModesLost, Recovered } from './recovery';

/** `message` is for the user. If `isLoss` is false, no data was lost. */
export type OnDamage = (message: string, isLoss: boolean) => void;

/** Keeps a copy of each damaged file, and tells the user. */
export class DamageNotices {
  readonly #told = new Set<string>();

  constructor(
    private readonly disk: Disk,
    private readonly onDamage: OnDamage,
  ) {}

  /** Until this is called no notice is repeated, however often a repair is retried. */
  repairEnded(): void {
    this.#told.clear();
  }

  database({ db, damage, modesLost }: Recovered): void {
    if (damage === 'repaired') return this.repaired(db.file);
    if (damage === undefined) return;
    const outcome =
      db.file === ACCOUNT
        ? t(
            'Natter has saved what could be read of it. No message is lost, but drafts and encryption keys may be.',
          )
        : t(
            'Natter has saved what could be read of it, and fetches the other messages again, as far as the server has them.',
          );
    this.#tell([this.#what(db.file), outcome, ...advice(modesLost)], true);
  }

  repaired(file: string): void {
    this.#tell([this.#what(file), t('Natter has repaired it, and nothing is lost.')], false);
  }

  lostBatches(journal: string): void {
    const outcome = t(
      'Part of the newest history is damaged. Natter fetches it again, as far as the server has it.',
    );
    this.#tell([this.#what(journal), outcome, ...advice('any')], true);
  }

  /** `file` is the file that is out of date. */
  outOfSync(file: string, modesLost?: ModesLost): void {
    const what = t(
      'The history file {0} does not fit the others, as when a folder is copied while in use. Natter shows all that they hold, and fetches the rest again, as far as the server has it.',
      file,
    );
    this.#tell([what, ...advice(modesLost)], true);
  }

  #what(file: string): string {
    if (!this.disk.exists(file)) return t('The history file {0} is missing.', file);
    const kept = this.disk.quarantine(file, 'copy');
    return t('The history file {0} is damaged or out of date, and is kept as {1}.', file, kept);
  }

  #tell(sentences: string[], isLoss: boolean): void {
    const message = sentences.join(' ');
    if (!this.#told.has(message)) this.onDamage(message, isLoss);
    this.#told.add(message);
  }
}

function advice(modesLost: ModesLost | undefined): string[] {
  if (!modesLost) return [];
  return [
    t(
      'Drafts, unsent messages and choices about encryption may be lost: check which conversations are encrypted, and which devices you trust.',
    ),
  ];
}

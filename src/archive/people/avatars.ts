import { createHash } from 'node:crypto';
import { t } from '../../model/l10n';
import type { OnDamage } from '../repair/damage-notices';
import type { Disk } from '../storage/disk';

const FOLDER = 'avatars';

function sha1(bytes: Uint8Array): string {
  return createHash('sha1').update(bytes).digest('hex');
}

/** Pictures, each in a file named by its SHA-1. */
export class Avatars {
  constructor(
    private readonly disk: Disk,
    private readonly onDamage: OnDamage,
  ) {}

  /** A damaged picture counts as absent, and so is fetched again. */
  read(hash: string): Uint8Array | undefined {
    const name = `${FOLDER}/${hash}`;
    const bytes = /^[\da-f]{40}$/.test(hash) ? this.disk.read(name) : undefined;
    if (!bytes) return undefined;
    if (sha1(bytes) === hash) return new Uint8Array(bytes);
    this.disk.remove(name);
    this.onDamage(
      t('The picture {0} was damaged. Natter fetches it again at the next sign-in.', name),
      false,
    );
    return undefined;
  }

  save(bytes: Uint8Array): void {
    this.disk.makeFolder(FOLDER);
    this.disk.replace(`${FOLDER}/${sha1(bytes)}`, bytes);
  }

  keepOnly(hashes: (string | undefined)[]): void {
    const wanted = new Set(hashes);
    for (const name of this.disk.exists(FOLDER) ? this.disk.list(FOLDER) : []) {
      if (!wanted.has(name)) this.disk.remove(`${FOLDER}/${name}`);
    }
  }
}

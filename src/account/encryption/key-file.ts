/** Stores the vault's key for a program that supplies none. The caller holds the folder's lock. */
import { randomBytes } from 'node:crypto';
import { Disk, storageError } from '../../archive/storage/disk';
import { t } from '../../model/l10n';
import { badInput } from '../../model/problem';

const FILE = 'encryption.key';
const COPY = 'encryption-copy.key';
const BYTES = 32;

export function checkKey(key: unknown): void {
  if (key === undefined || (key instanceof Uint8Array && key.length === BYTES)) return;
  throw badInput(`encryptionKey must be ${BYTES} bytes.`);
}

/** The key file needs no checksum, since only the right key passes `opensVault`. */
export function keyFromFile(
  folder: string,
  opensVault: (key: Uint8Array) => boolean,
  tell: (message: string) => void,
): Uint8Array {
  const disk = new Disk(folder);
  try {
    const [stored, copy] = [disk.read(FILE), disk.read(COPY)];
    const whole = [stored, copy].filter((key): key is Buffer => key?.length === BYTES);
    if (stored && copy?.equals(stored) && whole.length > 0) return stored;

    const proven = whole.find(opensVault) ?? whole.flatMap(withOneBitFlipped).find(opensVault);
    const key = proven ?? whole[0] ?? randomBytes(BYTES);
    const outcome = proven
      ? t('Natter has repaired it, and nothing is lost.')
      : t('Natter has written it anew.');
    if (!stored && copy) tell(`${t('The key file {0} is missing.', FILE)} ${outcome}`);
    // The copy is written last, so after a crash at most the copy is missing.
    for (const name of [FILE, COPY]) {
      const held = name === FILE ? stored : copy;
      if (held?.equals(key)) continue;
      const kept = held && disk.quarantine(name, 'copy');
      disk.replace(name, key);
      if (kept)
        tell(`${t('The key file {0} is damaged, and is kept as {1}.', name, kept)} ${outcome}`);
    }
    return key;
  } catch (error) {
    throw storageError(error, folder);
  }
}

/** When a program has moved the key out of the folder, the key's copy must not stay behind. */
export function removeKeyCopy(folder: string, given: Uint8Array): void {
  const disk = new Disk(folder);
  try {
    if (!disk.exists(FILE) && disk.read(COPY)?.equals(given)) disk.remove(COPY);
  } catch (error) {
    throw storageError(error, folder);
  }
}

/** Repairs a key from storage format 1, which kept no copy. */
function withOneBitFlipped(key: Buffer): Uint8Array[] {
  return Array.from({ length: BYTES * 8 }, (_, bit) =>
    Uint8Array.from(key, (byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)),
  );
}

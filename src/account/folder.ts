import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { storageError } from '../archive/storage/disk';
import { ownerGone, takeLock } from '../archive/storage/lock';
import { whenFree } from '../model/storage/file-in-use';

export { Disk, storageError } from '../archive/storage/disk';
export { callOwner, isHeld, takeLock } from '../archive/storage/lock';

/** Named by a hash, which is safe on every file system whatever the address holds. */
export function accountFolder(storageDir: string, address: string): string {
  const name = createHash('sha256').update(address).digest('hex').slice(0, 24);
  return resolve(storageDir, 'accounts', name);
}

/** The same for every run on this archive and computer, and telling nothing of either. */
export function resourceFor(folder: string): string {
  const { birthtimeMs } = statSync(folder);
  const hash = createHash('sha256').update(`${hostname()} ${folder} ${birthtimeMs}`);
  return `natter.${hash.digest('base64url').slice(0, 8)}`;
}

/** Resolves when whoever has the account open now has let go of it, or when the signal aborts. */
export function accountReleased(
  storageDir: string,
  address: string,
  signal: AbortSignal,
): Promise<void> {
  return ownerGone(accountFolder(storageDir, address), signal);
}

/** Refuses while the account is open anywhere. */
export async function deleteAccountFolder(storageDir: string, address: string): Promise<void> {
  const folder = accountFolder(storageDir, address);
  const remove = (path: string): Promise<void> => whenFree(() => rm(path, { recursive: true }));
  const lock = await takeLock(folder);
  try {
    // The lock's own file goes last, so that nobody opens what is half deleted.
    for (const name of await readdir(folder)) {
      if (resolve(folder, name) !== lock.file) await remove(resolve(folder, name));
    }
    await remove(folder);
  } catch (error) {
    throw storageError(error, folder);
  } finally {
    await lock.release();
  }
}

import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { storageError } from '../archive/storage/disk';
import { ownerGone, takeLock } from '../archive/storage/lock';
import { retryWhileInUse } from '../model/storage/file-in-use';

export { Disk, storageError } from '../archive/storage/disk';
export { callOwner, isHeld, takeLock } from '../archive/storage/lock';

/** The folder is named by a hash, which is safe on every file system whatever the address contains. */
export function accountFolder(storageDir: string, address: string): string {
  const name = createHash('sha256').update(address).digest('hex').slice(0, 24);
  return resolve(storageDir, 'accounts', name);
}

/** The resource is stable for this archive and computer, and reveals nothing about either. */
export function resourceFor(folder: string): string {
  const { birthtimeMs } = statSync(folder);
  const hash = createHash('sha256').update(`${hostname()} ${folder} ${birthtimeMs}`);
  return `natter.${hash.digest('base64url').slice(0, 8)}`;
}

/** Resolves when the account's current owner has closed it, or when the signal aborts. */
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
  const remove = (path: string): Promise<void> =>
    retryWhileInUse(() => rm(path, { recursive: true }));
  const lock = await takeLock(folder);
  try {
    // The lock file is deleted last, so that nobody opens a half-deleted account.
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

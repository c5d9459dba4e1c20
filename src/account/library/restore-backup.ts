import { readdir } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { BackupWatch, RestoreSummary } from '../../model/backup/backup';
import { t } from '../../model/l10n';
import { SILENT } from '../../model/log';
import { NatterError } from '../../model/problem';
import { accountAddress } from '../../stanza/addresses/typed-address';
import { checkBackup, otherAccount, restore } from '../backup/backup';
import { openParts } from '../engine';
import { accountFolder } from '../folder';
import { emitNotice } from './account';
import { requireText } from './arguments';

export interface RestoreOptions extends BackupWatch {
  file: string;
  passphrase: string;
  /** As for `openAccount`. The account must not be open. */
  storageDir: string;
  /** The account that the backup must belong to. Required to add an account to a folder that holds others. */
  jid?: string;
}

/** Merges a backup into its account's folder. A file that cannot be restored changes nothing. */
export async function restoreBackup(options: RestoreOptions): Promise<RestoreSummary> {
  const { file, passphrase, storageDir, jid } = options;
  requireText({ file, passphrase, storageDir, jid: jid ?? '' });
  const wanted = jid === undefined ? undefined : accountAddress(jid).toString();

  async function checkOwner(address: string): Promise<void> {
    if (wanted === address) return;
    if (wanted !== undefined) throw otherAccount(file, address, wanted);
    const folder = accountFolder(storageDir, address);
    const names = await readdir(dirname(folder)).catch((): string[] => []);
    const accounts = names.filter((name) => /^[0-9a-f]{24}$/.test(name));
    if (accounts.length === 0 || accounts.includes(basename(folder))) return;
    throw new NatterError(
      'other-account',
      t(
        '{0} is a backup of another account, {1}, which {2} does not hold. To add it there, pass its address as jid.',
        file,
        address,
        storageDir,
      ),
    );
  }

  const backup = await checkBackup(file, passphrase, checkOwner, options);
  try {
    const { parts } = await openParts({
      address: backup.address,
      storageDir,
      log: SILENT,
      onNotice: emitNotice,
    });
    return await restore(parts, backup, options).finally(() => parts.archive.close());
  } finally {
    await backup.file.close();
  }
}

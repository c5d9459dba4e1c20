import { editorOperation } from '../../features/operation';
import type { BackupWatch } from '../../model/backup/backup';
import type { Parts } from '../parts';
import { backUp, checkBackup, otherAccount, restore } from './backup';

/** Events of the kind `backup` report the progress of the job with the given id. */
export function backupOperations(parts: Parts) {
  const jobs = new Map<string, AbortController>();
  const own = parts.connection.jid.toString();

  async function run<Result>(
    job: string,
    work: (watch: BackupWatch) => Promise<Result>,
  ): Promise<Result> {
    const stop = new AbortController();
    jobs.set(job, stop);
    try {
      const onProgress = (done: number): void => parts.emit({ kind: 'backup', job, done });
      return await work({ signal: stop.signal, onProgress });
    } finally {
      jobs.delete(job);
    }
  }

  return {
    backUp: editorOperation({ mayRepeat: true }, (job: string, file: string, passphrase: string) =>
      run(job, (watch) => backUp(parts, file, passphrase, watch)),
    ),
    restoreBackup: editorOperation(
      { mayRepeat: true },
      (job: string, file: string, passphrase: string) =>
        run(job, async (watch) => {
          function checkOwner(address: string): void {
            if (address !== own) throw otherAccount(file, address, own);
          }
          const backup = await checkBackup(file, passphrase, checkOwner, watch);
          return restore(parts, backup, watch).finally(() => backup.file.close());
        }),
    ),
    cancelBackup: editorOperation({ mayRepeat: true }, (job: string) => jobs.get(job)?.abort()),
  };
}

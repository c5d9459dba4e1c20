import type { AccountEvent } from '../account';
import type { BackupWatch } from './backup';

/** Starts a backup or a restore under a new job id, reports its progress and forwards a cancellation. */
export function runBackupJob<Result>(
  account: {
    subscribe(listener: (event: AccountEvent) => void): () => void;
    cancelBackup(job: string): Promise<void>;
  },
  { signal, onProgress }: BackupWatch,
  start: (job: string) => Promise<Result>,
): Promise<Result> {
  const job = crypto.randomUUID();
  const cancel = (): void => void account.cancelBackup(job).catch(() => undefined);
  const unsubscribe = account.subscribe((event) => {
    if (event.kind === 'backup' && event.job === job) onProgress?.(event.done);
  });
  const running = start(job);
  if (signal?.aborted) cancel();
  signal?.addEventListener('abort', cancel);
  return running.finally(() => {
    unsubscribe();
    signal?.removeEventListener('abort', cancel);
  });
}

import { randomUUID } from 'node:crypto';
import type { Transfer } from '../../model/files/transfer';
import { t } from '../../model/l10n';
import { NatterError, systemCode, toProblem } from '../../model/problem';
import { whyInUse } from '../../model/storage/file-in-use';
import { StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import { editorOperation, operation, text } from '../operation';

const PROGRESS_GAP_MS = 200;

/** One attempt at a transfer. It is called again for each retry. */
export type Work<Result = unknown> = (
  signal: AbortSignal,
  progress: (done: number, size?: number) => void,
) => Promise<Result>;

export type About = Pick<Transfer, 'conversation' | 'direction' | 'name' | 'size'>;

export interface Transfers {
  all(): Transfer[];
  /** Resolves with `true` once an attempt has succeeded, or with `false` once the transfer is cancelled. */
  start(about: About, work: Work): Promise<boolean>;
  /** Tries once, and rejects with the cause, since a program has no retry button. */
  tryOnce<Result>(about: About, work: Work<Result>): Promise<Result>;
  cancelAll(): void;
}

interface Job {
  transfer: Transfer;
  work: Work;
  controller: AbortController;
  finish(hasSucceeded: boolean): void;
}

const reasons = (): Record<string, string> => ({
  ENOENT: t('The file or its folder is not there.'),
  EISDIR: t('A folder has that name.'),
  ENOSPC: t('The disk is full.'),
  EACCES: t('Permission was denied.'),
  ECONNRESET: t('The connection was lost.'),
  EPIPE: t('The connection was lost.'),
});

export function errorText(error: unknown): string {
  return whyInUse(error) ?? reasons()[systemCode(error) ?? ''] ?? toProblem(error).message;
}

/** The uploads and downloads that are running, or have failed and may be tried again. */
export function createTransfers({ emit }: FeatureContext) {
  const jobs = new Map<string, Job>();

  function update(job: Job, fields: Partial<Transfer>): void {
    if (jobs.has(job.transfer.id))
      emit({ kind: 'transfer', transfer: (job.transfer = { ...job.transfer, ...fields }) });
  }

  function end(job: Job, hasSucceeded: boolean): void {
    update(job, { state: 'over' });
    jobs.delete(job.transfer.id);
    job.finish(hasSucceeded);
  }

  async function attempt(job: Job): Promise<void> {
    const { signal } = (job.controller = new AbortController());
    let reportedAt = Date.now();
    update(job, { state: 'running', done: 0, failure: undefined });
    try {
      await job.work(signal, (done, size = job.transfer.size) => {
        if (Date.now() - reportedAt < PROGRESS_GAP_MS) return;
        reportedAt = Date.now();
        update(job, { done, size });
      });
      end(job, true);
    } catch (error) {
      if (signal.aborted) end(job, false);
      else update(job, { state: 'failed', failure: errorText(error) });
    }
  }

  function abort(job: Job | undefined): void {
    job?.controller.abort();
    if (job?.transfer.state === 'failed') end(job, false);
  }

  const shared: Transfers = {
    all: () => [...jobs.values()].map(({ transfer }) => transfer),
    start: (about, work) =>
      new Promise((finish) => {
        const transfer: Transfer = { ...about, id: randomUUID(), done: 0, state: 'running' };
        const job = { transfer, work, finish, controller: new AbortController() };
        jobs.set(transfer.id, job);
        void attempt(job);
      }),
    tryOnce: (about, work) =>
      new Promise((resolve, reject) => {
        void shared.start(about, (signal, progress) =>
          work(signal, progress).then(resolve, (error: unknown) => {
            if (signal.aborted)
              reject(new NatterError('closed', t('{0} was cancelled.', about.name)));
            else if (error instanceof StanzaError) reject(error);
            else reject(new NatterError(toProblem(error).code, errorText(error)));
          }),
        );
      }),
    cancelAll: () => jobs.forEach(abort),
  };

  const operations = {
    retryTransfer: editorOperation({ mayRepeat: true }, (id: string) => {
      const job = jobs.get(id);
      if (job?.transfer.state === 'failed') void attempt(job);
    }),
    /** Stops an upload or a download, by the id in its `transfer` event. */
    cancelTransfer: operation({ takes: [text('id')], mayRepeat: true }, (id: string) =>
      abort(jobs.get(id)),
    ),
  };
  return { ...shared, operations };
}

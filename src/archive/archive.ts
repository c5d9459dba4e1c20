import { Worker } from 'node:worker_threads';
import { t, translation } from '../model/l10n';
import { NatterError } from '../model/problem';
import { storageError } from './storage/disk';
import { takeLock, type Lock } from './storage/lock';
import type { Calls, Reply, Request, WorkerData } from './worker-calls';
import { WORKER_FILE } from './worker-file';

interface Waiter {
  request: Request;
  /** The call is being retried, because a worker died before answering it. */
  isRepeat?: boolean;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

const OPEN: Request = { id: 0, name: 'open', args: [] };

/**
 * One account's history on disk, served by a worker thread. Calls are answered in order. A worker that
 * dies is replaced, and its unanswered calls are retried once.
 */
export class Archive {
  /** Runs when earlier answers may no longer be true: after data was lost, or after the worker died. */
  onDataLoss: () => void = () => undefined;
  #worker: Worker | undefined;
  readonly #waiters = new Map<number, Waiter>();
  #lastId = OPEN.id;
  #closing: Promise<void> | undefined;
  #lastDiskProblem: string | undefined;

  /** `onNotice` receives messages for the user about damaged files and disk errors. */
  static async open(folder: string, onNotice: (message: string) => void): Promise<Archive> {
    const lock = await takeLock(folder).catch((error: unknown) => {
      throw storageError(error, folder);
    });
    const archive = new Archive(folder, lock, onNotice);
    try {
      await archive.call('memory');
    } catch (error) {
      await archive.#stop();
      throw error;
    }
    return archive;
  }

  private constructor(
    private readonly folder: string,
    private readonly lock: Lock,
    private readonly onNotice: (message: string) => void,
  ) {}

  call<Name extends keyof Calls>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): Promise<ReturnType<Calls[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.#closing) throw new NatterError('closed', t('The account is closed.'));
      this.#ask({ request: { id: ++this.#lastId, name, args }, resolve, reject });
    });
  }

  close(): Promise<void> {
    // Every confirmed write is in the journal, so a failure while closing loses nothing.
    return (this.#closing ??= this.call('close')
      .catch(() => undefined)
      .then(() => this.#stop()));
  }

  #ask(waiter: Waiter): void {
    const worker = (this.#worker ??= this.#start());
    worker.postMessage(waiter.request);
    this.#waiters.set(waiter.request.id, waiter);
    worker.ref();
  }

  #start(): Worker {
    const { file, secret } = this.lock;
    const workerData: WorkerData = {
      folder: this.folder,
      claim: { file, secret },
      translation: translation(),
    };
    // The host's own flags, such as --inspect or a loader, are not for the worker.
    const worker = new Worker(WORKER_FILE, { workerData, execArgv: [] });
    let cause: string | undefined;
    worker.on('message', (reply: Reply) => worker === this.#worker && this.#read(reply));
    worker.on('error', (error) => (cause = String(error)));
    worker.on(
      'exit',
      (code) => worker === this.#worker && this.#died(cause ?? t('exit code {0}', code)),
    );
    worker.postMessage(OPEN);
    return worker;
  }

  /** Skips a repeated notice: one disk problem can make commits, checkpoints and maintenance all fail. */
  tellOnce(problem: string): void {
    if (this.#lastDiskProblem !== problem) this.onNotice((this.#lastDiskProblem = problem));
  }

  /** Lets `tellOnce` report the same problem again. */
  recovered(): void {
    this.#lastDiskProblem = undefined;
  }

  #read(reply: Reply): void {
    if ('notice' in reply) {
      if (reply.isLoss === undefined) this.tellOnce(reply.notice);
      else this.onNotice(reply.notice);
      if (reply.isLoss) this.onDataLoss();
    } else if (reply.id !== OPEN.id) {
      const waiter = this.#waiters.get(reply.id);
      this.#waiters.delete(reply.id);
      // An idle archive does not keep a program from ending.
      if (this.#waiters.size === 0) this.#worker?.unref();
      if ('problem' in reply) waiter?.reject(NatterError.from(reply.problem));
      else waiter?.resolve(reply.result);
    } else if ('problem' in reply) {
      void this.#worker?.terminate();
      for (const waiter of this.#abandon()) waiter.reject(NatterError.from(reply.problem));
    }
  }

  #died(cause: string): void {
    const stopped = t("Natter's archive stopped ({0}). What it had saved is safe.", cause);
    const waiters = this.#abandon();
    for (const waiter of waiters) {
      if (waiter.isRepeat) waiter.reject(new NatterError('storage', stopped));
      else this.#ask({ ...waiter, isRepeat: true });
    }
    // Listeners react with new calls, so notifying them after a failed retry could loop for ever.
    if (waiters.some(({ isRepeat }) => isRepeat)) return;
    this.onNotice(`${stopped} ${t('It has been started again.')}`);
    this.onDataLoss();
  }

  /** Forgets the worker, and returns its unanswered calls. The next call starts a new worker. */
  #abandon(): Waiter[] {
    const waiters = [...this.#waiters.values()];
    this.#waiters.clear();
    this.#worker = undefined;
    return waiters;
  }

  async #stop(): Promise<void> {
    const worker = this.#worker;
    this.#abandon();
    await worker?.terminate();
    await this.lock.release();
  }
}

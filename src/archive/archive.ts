import { Worker } from 'node:worker_threads';
import { t, translation } from '../model/l10n';
import { NatterError } from '../model/problem';
import { storageError } from './storage/disk';
import { takeLock, type Lock } from './storage/lock';
import type { Calls, Reply, Request, WorkerData } from './worker-calls';
import { WORKER_FILE } from './worker-file';

interface Waiter {
  request: Request;
  /** A worker has died with this call unanswered. */
  isRepeat?: boolean;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

const OPEN: Request = { id: 0, name: 'open', args: [] };

/**
 * One account's history on disk, served by a worker thread. Calls are answered in order. A worker
 * that dies is replaced, and what it left unanswered is asked once more.
 */
export class Archive {
  /** Runs when the archive may differ from what its answers have said: after a loss, or a death. */
  onDataLoss: () => void = () => undefined;
  #worker: Worker | undefined;
  readonly #waiters = new Map<number, Waiter>();
  #lastId = OPEN.id;
  #closing: Promise<void> | undefined;
  #trouble: string | undefined;

  /** `onNotice` is told of damage and of trouble with the disk, in words for the user. */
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
    // All that was confirmed is in the journal, so an archive that cannot tidy up loses nothing.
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

  /** One trouble with the disk may stop a commit, a checkpoint and upkeep, each again and again. */
  tellOnce(trouble: string): void {
    if (this.#trouble !== trouble) this.onNotice((this.#trouble = trouble));
  }

  /** The same trouble is news again. */
  recovered(): void {
    this.#trouble = undefined;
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
    // Those who hear of it ask again, which must not go on for ever.
    if (waiters.some(({ isRepeat }) => isRepeat)) return;
    this.onNotice(`${stopped} ${t('It has been started again.')}`);
    this.onDataLoss();
  }

  /** Gives up the worker, and gives those who were waiting for it. The next call starts another. */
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

import { Worker } from 'node:worker_threads';
import { NatterError } from '../model/problem';
import type { Calls, Reply, Request, WorkerData } from './calls';
import { storageError } from './disk';
import { takeLock, type Lock } from './lock';
import { WORKER_FILE } from './worker-file';

interface Waiter {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** One account's history on disk, served by a worker thread. Calls are answered in order. */
export class Archive {
  readonly #worker: Worker;
  readonly #waiters = new Map<number, Waiter>();
  #lastId = 0;
  /** Why no more calls can be answered. */
  #ended: NatterError | undefined;
  #closing: Promise<void> | undefined;

  /** `onNotice` is told of damage and of trouble with the disk, in words for the user. */
  static async open(folder: string, onNotice: (message: string) => void): Promise<Archive> {
    const lock = await takeLock(folder).catch((error: unknown) => {
      throw storageError(error, folder);
    });
    const archive = new Archive(folder, lock, onNotice);
    try {
      await archive.call('open');
    } catch (error) {
      await archive.#stop();
      throw error;
    }
    return archive;
  }

  private constructor(
    folder: string,
    private readonly lock: Lock,
    onNotice: (message: string) => void,
  ) {
    const workerData: WorkerData = { folder, lockFile: lock.file };
    // The host's own flags, such as --inspect or a loader, are not for the worker.
    this.#worker = new Worker(WORKER_FILE, { workerData, execArgv: [] });
    this.#worker.on('message', (reply: Reply) => {
      if ('notice' in reply) onNotice(reply.notice);
      else this.#settle(reply);
    });
    const died = (cause: unknown): void =>
      this.#end(
        new NatterError(
          'storage',
          `Natter's archive stopped (${String(cause)}). What it had saved is safe; start Natter again.`,
        ),
      );
    this.#worker.on('error', died).on('exit', (code) => died(`exit code ${code}`));
  }

  call<Name extends keyof Calls>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): Promise<ReturnType<Calls[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.#ended) throw this.#ended;
      const id = ++this.#lastId;
      this.#worker.postMessage({ id, name, args } satisfies Request);
      this.#waiters.set(id, { resolve, reject });
      this.#worker.ref();
    });
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    // All that was confirmed is in the journal, so an archive that cannot tidy up loses nothing.
    const saved = this.call('close').catch(() => undefined);
    this.#ended = new NatterError('closed', 'The account is closed.');
    return (this.#closing = saved.then(() => this.#stop()));
  }

  async #stop(): Promise<void> {
    await this.#worker.terminate();
    await this.lock.release();
  }

  #settle(reply: Exclude<Reply, { notice: string }>): void {
    const waiter = this.#waiters.get(reply.id);
    this.#waiters.delete(reply.id);
    // An idle archive does not keep a program from ending.
    if (this.#waiters.size === 0) this.#worker.unref();
    if ('problem' in reply) waiter?.reject(NatterError.from(reply.problem));
    else waiter?.resolve(reply.result);
  }

  #end(error: NatterError): void {
    this.#ended ??= error;
    for (const waiter of this.#waiters.values()) waiter.reject(error);
    this.#waiters.clear();
  }
}

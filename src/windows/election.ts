/** A window's place among the others: it becomes the owner if there is none, or else its guest. */
import { setTimeout as sleep } from 'node:timers/promises';
import { callOwner, isHeld, storageError, takeLock } from '../account/folder';
import { t } from '../model/l10n';
import { NatterError, toProblem } from '../model/problem';
import type { FromOwner, Line, ToOwner } from './messages';
import { Owner, type OwnerOptions } from './owner';
import { Wire, type Build } from './wire';

export interface ElectionOptions extends OwnerOptions {
  build: Build;
}

/** What a seat tells the window that sits in it. */
export interface ElectionListener {
  /** There is an owner, which has yet to answer. */
  calling(): void;
  connected(line: Line<ToOwner>): void;
  receive(message: FromOwner): void;
  /** The line has gone. With a reason, no other is to be had for now. */
  disconnected(reason?: NatterError): void;
}

const BUSY_PAUSE_MS = 200;

export class Election {
  owner: Owner | undefined;
  readonly #left = new AbortController();
  #running: Promise<void> | undefined;

  constructor(
    private readonly options: ElectionOptions,
    private readonly listener: ElectionListener,
  ) {}

  /** Gives `false` if it has a place already, or is looking for one. */
  take(): boolean {
    const isNew = !this.#running;
    this.#running ??= this.#run().catch((error: unknown) => {
      this.#running = undefined;
      this.listener.disconnected(storageError(error, this.options.storageDir));
    });
    return isNew;
  }

  async leave(): Promise<void> {
    this.#left.abort();
    await this.#running;
  }

  async #run(): Promise<void> {
    while (!this.#left.signal.aborted) {
      if (!(await this.#own())) await this.#visit();
    }
  }

  /** Resolves on leaving or on losing the lock, or at once with `false` if another window is the owner. */
  async #own(): Promise<boolean> {
    const { storageDir, build } = this.options;
    let onUse = (): void => undefined;
    const owner = new Owner(this.options, () => onUse());
    const lock = await takeLock(storageDir, (socket, secret) => {
      void serve(owner, new Wire(socket), build, secret);
    }).catch((error: unknown) => {
      if (toProblem(error).code !== 'open-elsewhere') throw error;
    });
    if (!lock) return false;
    try {
      this.owner = owner;
      // Later, as over a socket, so that neither end hears an answer while it is still asking.
      const send = (message: FromOwner): void =>
        queueMicrotask(() => this.listener.receive(message));
      this.listener.connected(owner.admit({ send, close: () => undefined }));
      await owner.open();
      await new Promise<void>((resolve) => {
        this.#onLeaving(resolve);
        // Whoever cleans the temporary folder may remove the socket, and so let another window in.
        onUse = () => {
          try {
            if (!isHeld(lock)) resolve();
          } catch {
            // A folder that cannot be read has no other owner either.
          }
        };
      });
      if (!this.#left.signal.aborted) this.listener.disconnected();
      return true;
    } finally {
      this.owner = undefined;
      await owner.close();
      await lock.release();
    }
  }

  /** Resolves on leaving, or when the owner has gone. */
  async #visit(): Promise<void> {
    const { storageDir, build } = this.options;
    const call = await callOwner(storageDir);
    if (!call) return;
    this.listener.calling();
    if (call === 'busy') return sleep(BUSY_PAUSE_MS);

    const wire = new Wire<FromOwner, ToOwner>(call.socket);
    const stopWatching = this.#onLeaving(() => wire.close());
    const theirs = await wire.greet('guest', build, call.secret);
    if (!theirs) {
      await sleep(BUSY_PAUSE_MS);
    } else if (theirs.id === build.id) {
      this.listener.connected(wire);
      await wire.listen((message) => this.listener.receive(message));
    } else {
      this.listener.disconnected(otherVersion(build, theirs));
      await wire.listen();
    }
    stopWatching();
    this.listener.disconnected();
  }

  #onLeaving(step: () => void): () => void {
    const { signal } = this.#left;
    if (signal.aborted) step();
    signal.addEventListener('abort', step);
    return () => signal.removeEventListener('abort', step);
  }
}

async function serve(
  owner: Owner,
  wire: Wire<ToOwner, FromOwner>,
  build: Build,
  secret: string,
): Promise<void> {
  const theirs = await wire.greet('owner', build, secret);
  // A window of another build stays on the line, to learn when this one has gone.
  if (theirs?.id !== build.id) return wire.listen();
  const line = owner.admit(wire);
  await wire.listen((message) => line.send(message));
  line.close();
}

function otherVersion(ours: Build, theirs: Build): NatterError {
  return new NatterError(
    'other-version',
    ours.version === theirs.version
      ? t(
          'Another window runs another build of Natter {0}. Reload your windows, so that all run the same version.',
          ours.version,
        )
      : t(
          'Another window runs Natter {0}, and this one runs {1}. Reload your windows, so that all run the same version.',
          theirs.version,
          ours.version,
        ),
  );
}

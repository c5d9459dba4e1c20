/** Elects the owner among the windows: a window becomes the owner if there is none, and otherwise a guest. */
import { setTimeout as sleep } from 'node:timers/promises';
import { callOwner, isHeld, storageError, takeLock } from '../account/folder';
import { t } from '../model/l10n';
import { NatterError, toProblem } from '../model/problem';
import type { FromOwner, Channel, ToOwner } from './messages';
import { Owner, type OwnerOptions } from './owner';
import { Wire, type Build } from './wire';

export interface ElectionOptions extends OwnerOptions {
  build: Build;
}

/** How the election reports to its window. */
export interface ElectionListener {
  /** There is an owner, which has not answered yet. */
  connecting(): void;
  connected(channel: Channel<ToOwner>): void;
  receive(message: FromOwner): void;
  /** The channel has closed. With a `reason`, no other can be opened for now. */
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

  /** Returns `false` if this window is already in the election. */
  join(): boolean {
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
      if (!(await this.#runAsOwner())) await this.#runAsGuest();
    }
  }

  /** Resolves on leaving or on losing the lock, or at once with `false` if another window is the owner. */
  async #runAsOwner(): Promise<boolean> {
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
      // Asynchronous like a socket, so that neither end gets an answer while it is still sending.
      const send = (message: FromOwner): void =>
        queueMicrotask(() => this.listener.receive(message));
      this.listener.connected(owner.addWindow({ send, close: () => undefined }));
      await owner.open();
      await new Promise<void>((resolve) => {
        this.#onLeaving(resolve);
        // A cleanup of the temporary folder may remove the socket, which lets another window take the lock.
        onUse = () => {
          try {
            if (!isHeld(lock)) resolve();
          } catch {
            // If the folder cannot be read, no other window can be the owner either.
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
  async #runAsGuest(): Promise<void> {
    const { storageDir, build } = this.options;
    const call = await callOwner(storageDir);
    if (!call) return;
    this.listener.connecting();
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
  // A window of another build stays connected, to learn when this one has gone.
  if (theirs?.id !== build.id) return wire.listen();
  const channel = owner.addWindow(wire);
  await wire.listen((message) => channel.send(message));
  channel.close();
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

import type { Log } from '../model/log';
import { STARTING, type WindowState } from '../windows/window-state';
import { Directory, type DirectoryEvent } from './directory';

interface Disposable {
  dispose(): void;
}

/** This window's cached state of all the accounts. */
export class Directories {
  state: WindowState = STARTING;
  /** The sign-in prompts are open, and report their own failures. */
  signingIn = false;
  /** Resolves when the list of accounts has loaded, or has failed to load. */
  readonly settled: Promise<void>;
  readonly #byAddress = new Map<string, Directory>();
  readonly #listeners = new Set<(event: DirectoryEvent) => void>();
  readonly #addListeners = new Set<(directory: Directory) => void>();
  #settle: () => void = () => undefined;

  constructor(private readonly log: Log) {
    this.settled = new Promise((resolve) => (this.#settle = resolve));
  }

  /** The accounts that are signed in. */
  get all(): Directory[] {
    return this.state.accounts.map(({ address }) => this.of(address));
  }

  get unread(): number {
    return this.all.reduce((total, { unread }) => total + unread, 0);
  }

  /** Also works for an account that is not known yet, as when the editor restores its panel. */
  of(address: string): Directory {
    let directory = this.#byAddress.get(address);
    if (!directory) {
      this.#byAddress.set(address, (directory = new Directory(address, this.log)));
      directory.accountState = { address, problem: this.state.problem };
      directory.listen((event) => this.#emit(event));
      for (const onAdd of this.#addListeners) onAdd(directory);
    }
    return directory;
  }

  /** Subscribes to the events of every account. */
  listen(listener: (event: DirectoryEvent) => void): Disposable {
    this.#listeners.add(listener);
    return { dispose: () => this.#listeners.delete(listener) };
  }

  /** Calls `start` for each account, including those that are added later. */
  forEach(start: (directory: Directory) => Disposable): Disposable {
    const started = [...this.#byAddress.values()].map(start);
    const onAdd = (directory: Directory): void => void started.push(start(directory));
    this.#addListeners.add(onAdd);
    return {
      dispose: () => {
        this.#addListeners.delete(onAdd);
        for (const one of started) one.dispose();
      },
    };
  }

  follow(state: WindowState): void {
    this.state = state;
    const { accounts, problem } = state;
    const isSeveral = this.all.length > 1;
    for (const [address, directory] of this.#byAddress) {
      directory.isOneOfSeveral = isSeveral;
      directory.follow(accounts.find((one) => one.address === address) ?? { address, problem });
    }
    this.#emit({ kind: 'account-state' });
    if (state.isReady || problem) this.#settle();
  }

  #emit(event: DirectoryEvent): void {
    for (const listener of [...this.#listeners]) listener(event);
  }
}

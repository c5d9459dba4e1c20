import type { Log } from '../model/log';
import { STARTING, type WindowState } from '../windows/window-state';
import { Directory, type DirectoryEvent } from './directory';

interface Disposable {
  dispose(): void;
}

/** This window's picture of all the accounts. */
export class Directories {
  state: WindowState = STARTING;
  /** The sign-in prompts are up, and report their own failures. */
  signingIn = false;
  /** Resolves when the accounts are known, or it is known why they are not. */
  readonly settled: Promise<void>;
  readonly #byAddress = new Map<string, Directory>();
  readonly #listeners = new Set<(event: DirectoryEvent) => void>();
  readonly #followers = new Set<(directory: Directory) => void>();
  #settle: () => void = () => undefined;

  constructor(private readonly log: Log) {
    this.settled = new Promise((resolve) => (this.#settle = resolve));
  }

  /** Those that are signed in. */
  get all(): Directory[] {
    return this.state.accounts.map(({ address }) => this.of(address));
  }

  get unread(): number {
    return this.all.reduce((total, { unread }) => total + unread, 0);
  }

  /** Also for an account that is not known yet, as when the editor brings back its panel. */
  of(address: string): Directory {
    let directory = this.#byAddress.get(address);
    if (!directory) {
      this.#byAddress.set(address, (directory = new Directory(address, this.log)));
      directory.accountState = { address, problem: this.state.problem };
      directory.listen((event) => this.#tell(event));
      for (const follower of this.#followers) follower(directory);
    }
    return directory;
  }

  /** Hears the events of every account. */
  listen(listener: (event: DirectoryEvent) => void): Disposable {
    this.#listeners.add(listener);
    return { dispose: () => this.#listeners.delete(listener) };
  }

  /** Starts something for each account, now and later. */
  forEach(start: (directory: Directory) => Disposable): Disposable {
    const started = [...this.#byAddress.values()].map(start);
    const follower = (directory: Directory): void => void started.push(start(directory));
    this.#followers.add(follower);
    return {
      dispose: () => {
        this.#followers.delete(follower);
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
    this.#tell({ kind: 'account-state' });
    if (state.isReady || problem) this.#settle();
  }

  #tell(event: DirectoryEvent): void {
    for (const listener of [...this.#listeners]) listener(event);
  }
}

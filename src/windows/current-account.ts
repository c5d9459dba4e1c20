import type { AccountHandle, Privacy } from '../model/account';
import type { LoginSettings } from '../model/connection';
import type { Log } from '../model/log';
import { NatterError, toProblem } from '../model/problem';
import type { Standing } from '../model/standing';
import { accountAddress } from '../stanza/typed-address';
import { Passwords, type Keychain } from './passwords';
import { readSavedAccount, saveAccount, type SavedAccount } from './saved-account';
import { proxyFor, settingsFor, type RawSettings } from './server-settings';

export interface CurrentAccountOptions {
  storageDir: string;
  keychain: Keychain;
  settings: () => RawSettings;
  privacy: () => Privacy;
  log: Log;
  /** Shows the user a warning. */
  tell: (message: string) => void;
  onChange: (standing: Standing) => void;
}

export interface SignIn extends SavedAccount {
  password: string;
}

/** This window's hold on the account: signing in and out, and waiting its turn behind another. */
export class CurrentAccount {
  standing: Standing = { kind: 'starting' };
  readonly #passwords: Passwords;
  readonly #disposed = new AbortController();
  #saved: SavedAccount | undefined;
  /** Counts up to call off a reconnect that is still waiting. */
  #reconnects = 0;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: CurrentAccountOptions) {
    this.#passwords = new Passwords(options.keychain, options.tell);
  }

  /** Opens the saved account, if this window has none open, and starts to connect. */
  restore(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.standing.kind === 'open' || this.#disposed.signal.aborted) return;
      this.#saved = await readSavedAccount(this.options.storageDir).catch((error: unknown) => {
        this.options.tell(toProblem(error).message);
        return undefined;
      });
      if (!this.#saved) return this.#stand({ kind: 'signed-out' });

      const { address } = this.#saved;
      try {
        this.#stand({ kind: 'open', address, account: await this.#open(address) });
        void this.reconnect();
      } catch (error) {
        const problem = toProblem(error);
        this.options.log.warn(problem.message);
        if (problem.code !== 'open-elsewhere')
          return this.#stand({ kind: 'failed', address, problem });
        if (this.standing.kind !== 'elsewhere') this.#stand({ kind: 'elsewhere', address });
        void this.#takeOverLater(address);
      }
    });
  }

  /** Nothing is saved, and an account that is open stays so, unless the server accepts this one. */
  signIn({ password, ...wanted }: SignIn, signal?: AbortSignal): Promise<void> {
    return this.#inTurn(async () => {
      const address = accountAddress(wanted.address).toString();
      const previous = this.standing.kind === 'open' ? this.standing : undefined;
      const same = previous?.address === address;
      const pinnedCertificate =
        wanted.pinnedCertificate ?? (same ? this.#saved?.pinnedCertificate : undefined);
      const saved = { address, pinnedCertificate };
      const settings = this.#loginSettings(saved, password);

      if (same) this.#reconnects++;
      const account = same ? previous.account : await this.#open(address);
      const stop = AbortSignal.any([this.#disposed.signal, signal ?? this.#disposed.signal]);
      const callOff = (): void => void account.disconnect();
      stop.addEventListener('abort', callOff);
      try {
        await account.disconnect();
        if (stop.aborted) throw new NatterError('closed', 'Signing in was cancelled.');
        await account.connect(settings);
      } catch (error) {
        if (!same) await account.close();
        else if (!this.#disposed.signal.aborted) void this.reconnect();
        throw error;
      } finally {
        stop.removeEventListener('abort', callOff);
      }

      this.#stand({ kind: 'open', address, account });
      if (previous && !same) await this.#leave(previous);
      await this.#save(saved);
      // A locked keychain may ask for its own password, and nothing else should wait for that.
      void this.#passwords.keep(address, password);
    });
  }

  /** Forgets the password and the trusted certificate. The history stays on disk. */
  signOut(): Promise<void> {
    return this.#inTurn(async () => {
      const standing = this.standing;
      if (standing.kind === 'elsewhere') {
        throw new NatterError(
          'open-elsewhere',
          'Natter is open elsewhere. Sign out in that window.',
        );
      }
      if (!('address' in standing)) return;
      // First, so that a window that is waiting finds no account to take over.
      await saveAccount(this.options.storageDir);
      this.#saved = undefined;
      this.#stand({ kind: 'signed-out' });
      await this.#leave(standing);
    });
  }

  async trust(pinnedCertificate: string): Promise<void> {
    await this.#inTurn(async () => {
      if (this.#saved) await this.#save({ ...this.#saved, pinnedCertificate });
    });
    await this.reconnect();
  }

  /** Tries now, with today's settings. What comes of it shows in the connection's state. */
  async reconnect(): Promise<void> {
    if (this.standing.kind !== 'open') return this.restore();
    const { address, account } = this.standing;
    const turn = ++this.#reconnects;
    const password = await this.#passwords.get(address);
    const isCurrent = (): boolean => turn === this.#reconnects && !this.#disposed.signal.aborted;
    // The keychain may have taken its time, and the user may have signed in or out meanwhile.
    if (!isCurrent() || !this.#saved) return;

    let settings: LoginSettings;
    try {
      if (password === undefined) {
        throw new NatterError(
          'no-password',
          `Natter has no password for ${address}. Sign in again.`,
        );
      }
      settings = this.#loginSettings(this.#saved, password);
    } catch (error) {
      return this.#stand({ kind: 'open', address, account, obstacle: toProblem(error) });
    }
    this.#stand({ kind: 'open', address, account });
    await account.disconnect();
    if (isCurrent()) await account.connect(settings, true).catch(() => undefined);
  }

  async dispose(): Promise<void> {
    this.#disposed.abort();
    await this.#inTurn(async () => {
      if (this.standing.kind === 'open') await this.standing.account.close();
    });
  }

  #loginSettings({ address, pinnedCertificate }: SavedAccount, password: string): LoginSettings {
    const raw = this.options.settings();
    return { password, pinnedCertificate, proxy: proxyFor(raw), ...settingsFor(address, raw) };
  }

  async #open(address: string): Promise<AccountHandle> {
    const { storageDir, log, tell } = this.options;
    const { openEngine } = await import('../windows/engine');
    const account = await openEngine({ address, storageDir, log, onNotice: tell });
    await account.setPrivacy(this.options.privacy());
    return account;
  }

  async #takeOverLater(address: string): Promise<void> {
    const { accountReleased } = await import('../windows/engine');
    await accountReleased(this.options.storageDir, address, this.#disposed.signal).catch(
      () => undefined,
    );
    await this.restore();
  }

  async #save(account: SavedAccount): Promise<void> {
    this.#saved = account;
    await saveAccount(this.options.storageDir, account).catch((error: unknown) => {
      this.options.tell(`Natter cannot remember this account: ${toProblem(error).message}`);
    });
  }

  async #leave(standing: { address: string; account?: AccountHandle }): Promise<void> {
    this.#reconnects++;
    void this.#passwords.forget(standing.address);
    await standing.account?.close();
  }

  #stand(standing: Standing): void {
    this.standing = standing;
    this.options.onChange(standing);
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => undefined);
    return done;
  }
}

import { once } from 'node:events';
import type { Engine } from '../account/engine';
import { accountReleased } from '../account/folder';
import type { AccountEvent, Privacy } from '../model/account';
import { t, translation } from '../model/l10n';
import type { Log } from '../model/log';
import { NatterError, toProblem, type Problem } from '../model/problem';
import type { ConnectionState, LoginSettings } from '../model/sign-in/connection';
import { TaskQueue } from '../model/task-queue';
import { AccountKey } from './sign-in/account-key';
import { AccountToken } from './sign-in/account-token';
import type { Passwords } from './sign-in/passwords';
import { readAnswers } from './sign-in/remote-answers';
import {
  questionAfter,
  routeFor,
  withHint,
  type Route,
  type WindowSettings,
} from './sign-in/route';

export interface OwnedAccountOptions {
  storageDir: string;
  passwords: Passwords;
  settings: () => WindowSettings;
  privacy: () => Privacy;
  keywords?: () => string[];
  isIdle: () => boolean;
  log: Log;
  /** Shows the user a warning. */
  tell: (message: string) => void;
  /** Like `tell`, but shows each text once, for warnings that every sign-in attempt would repeat. */
  tellOnce: (message: string) => void;
  onChange: () => void;
  onEvent: (address: string, event: AccountEvent) => void;
  /** How long removing an account waits for its server. */
  withdrawalMs?: number;
}

const WITHDRAWAL_MS = 15_000;

/** One account in the owner window: opens it, connects it, and waits while another program has it open. */
export class OwnedAccount {
  engine: Engine | undefined;
  /** Why the account is not open, or has not tried to connect. */
  problem: Problem | undefined;
  readonly token: AccountToken;
  readonly #closed = new AbortController();
  readonly #tasks = new TaskQueue();
  /** Incremented to cancel a reconnect that is still waiting. */
  #reconnects = 0;
  #isWaiting = false;
  #isOnline = false;
  /** The route of the last attempt. */
  #route: Route | undefined;
  readonly #key: AccountKey;

  constructor(
    readonly address: string,
    public pinnedCertificate: string | undefined,
    private readonly options: OwnedAccountOptions,
  ) {
    this.#key = new AccountKey(address, options.passwords);
    this.token = new AccountToken(address, options.passwords, options.onChange);
  }

  /** Opens the archive and starts to connect. */
  restore(): Promise<void> {
    return this.#tasks.run(async () => {
      if (this.engine || this.#closed.signal.aborted) return;
      try {
        await this.#open();
        this.#setProblem(undefined);
        void this.reconnect();
      } catch (error) {
        const problem = toProblem(error);
        this.options.log.warn(problem.message);
        this.#setProblem(problem);
        if (problem.code === 'open-elsewhere') void this.#restoreWhenFree();
      }
    });
  }

  /** Resolves once the server has accepted the password. */
  signIn(
    {
      password,
      pinnedCertificate: wantedPin,
      register,
      allowPlain,
      allowUnbound,
    }: Pick<
      LoginSettings,
      'password' | 'pinnedCertificate' | 'register' | 'allowPlain' | 'allowUnbound'
    >,
    signal: AbortSignal,
  ): Promise<void> {
    return this.#tasks.run(async () => {
      const pinnedCertificate = wantedPin ?? this.pinnedCertificate;
      const settings = this.#loginSettings(password, pinnedCertificate);
      this.#reconnects++;
      const engine = this.engine ?? (await this.#open());
      const stop = AbortSignal.any([this.#closed.signal, signal]);
      const cancel = (): void => void engine.disconnect();
      stop.addEventListener('abort', cancel);
      try {
        await engine.disconnect();
        // Messages that arrive before the keys are unlocked would be stored as unreadable.
        await Promise.race([this.#key.unlock(engine), once(stop, 'abort')]);
        if (stop.aborted) throw new NatterError('closed', t('Signing in was cancelled.'));
        if (allowPlain) await engine.allowPlain();
        if (allowUnbound) await engine.allowUnbound();
        await engine
          .connect({ ...settings, register, checkPassword: true })
          .catch((error: unknown) => {
            const failure = this.#route
              ? withHint(this.#route, toProblem(error))
              : toProblem(error);
            throw NatterError.from(this.#questionAfter(failure) ?? failure);
          });
      } finally {
        stop.removeEventListener('abort', cancel);
      }
      this.pinnedCertificate = pinnedCertificate;
      this.#setProblem(undefined);
    });
  }

  /** Connects now, with the current settings. The result shows in the connection's state. */
  async reconnect(): Promise<void> {
    const { address, engine } = this;
    if (!engine) return this.restore();
    const attempt = ++this.#reconnects;
    const password = await this.options.passwords.get(address);
    // If the key is missing too, report the keychain as the cause, since signing in again would not help.
    const unlocking = password === undefined ? this.#key.check(engine) : this.#key.unlock(engine);
    const locked = await unlocking.catch(toProblem);
    const isCurrent = (): boolean => attempt === this.#reconnects && !this.#closed.signal.aborted;
    // The keychain can be slow, and the user may have signed in or out meanwhile.
    if (!isCurrent()) return;
    if (locked) return this.#setProblem(locked);

    let settings: LoginSettings;
    try {
      if (password === undefined) {
        throw new NatterError(
          'no-password',
          t('Natter has no password for {0}. Sign in again.', address),
        );
      }
      this.options.passwords.remembered.set(address, password);
      settings = this.#loginSettings(password, this.pinnedCertificate);
    } catch (error) {
      const problem = toProblem(error);
      this.#setProblem(problem);
      // The account shows as offline until the user answers, so it must really be offline.
      if (problem.code === 'remote-settings') await engine.disconnect();
      return;
    }
    await engine.disconnect();
    if (!isCurrent()) return;
    this.#setProblem(undefined);
    await engine.connect(settings, true).catch(() => undefined);
  }

  /** From the next attempt on, a missing key creates a new device. */
  allowNewDevice(): void {
    this.#key.mayBeNew = true;
  }

  /** Called before the history is deleted. Returns false if the server may still list this device. */
  async withdrawDevice(signal: AbortSignal): Promise<boolean> {
    const { withdrawalMs = WITHDRAWAL_MS, log } = this.options;
    const outOfTime = AbortSignal.timeout(withdrawalMs);
    const gaveUp = [signal, outOfTime].map(async (one) => {
      if (!one.aborted) await once(one, 'abort');
      return false;
    });
    const withdrawn = this.#withdraw().catch((error: unknown) => {
      log.warn(`Withdrawing the device of ${this.address} failed: ${toProblem(error).message}`);
      return false;
    });
    return Promise.race([withdrawn, ...gaveUp]);
  }

  /** Reconnects if the user's answer about these remote values may have changed the route. */
  async answered(ids: string[]): Promise<void> {
    if (this.#route?.values.some(({ id }) => ids.includes(id))) await this.reconnect();
  }

  async applyPreferences(): Promise<void> {
    await this.engine?.setPrivacy(this.options.privacy());
    await this.engine?.setKeywords(this.options.keywords?.() ?? []);
    await this.engine?.setIdle(this.options.isIdle());
  }

  close(): Promise<void> {
    this.#closed.abort();
    return this.#tasks.run(async () => this.engine?.close());
  }

  /** Closes the account, and has the server revoke its token if the server is reachable. */
  async signOut(): Promise<void> {
    await Promise.all([this.engine?.dropToken(), this.close()]);
  }

  /** Closes the account after a failed first sign-in, and removes the key that it put in the keychain. */
  abandon(): Promise<void> {
    this.#key.abandon();
    return this.close();
  }

  /** Does not unlock the keys, which are not needed, so that no device is created only to be withdrawn. */
  async #withdraw(): Promise<boolean> {
    this.#reconnects++;
    const engine = await this.#tasks.run(async () => this.engine ?? this.#open());
    if (this.#isOnline) return engine.withdrawDevice();
    await engine.disconnect();
    // Offline, this succeeds only if no device was ever published.
    if (await engine.withdrawDevice()) return true;
    const password = await this.options.passwords.get(this.address);
    if (password === undefined) return false;
    const settings = this.#loginSettings(password, this.pinnedCertificate);
    // The user was told that unsent messages are deleted, so this login must not send them.
    await engine.clearUnsent();
    await engine.connect(settings);
    return engine.withdrawDevice();
  }

  #loginSettings(password: string, pinnedCertificate: string | undefined): LoginSettings {
    const { settings, storageDir, tellOnce } = this.options;
    const route = (this.#route = routeFor(this.address, settings(), readAnswers(storageDir)));
    route.warnings.forEach(tellOnce);
    if (route.question) throw NatterError.from(route.question);
    return { password, pinnedCertificate, ...route.settings };
  }

  #questionAfter(failure: Problem): Problem | undefined {
    return this.#route && questionAfter(this.address, this.#route, failure);
  }

  /** The connection keeps retrying with the user's settings. Success clears the question about remote ones. */
  #onConnectionState({ status, problem }: ConnectionState): void {
    this.#isOnline = status === 'online';
    if (this.#route?.question ?? (this.problem && this.problem.code !== 'remote-settings')) return;
    const question = problem && this.#questionAfter(problem);
    if (question?.message !== this.problem?.message) this.#setProblem(question);
  }

  async #open(): Promise<Engine> {
    const { address } = this;
    const { storageDir, log, tell, onEvent } = this.options;
    const { openEngine, setTranslation } = await import('../windows/engine');
    setTranslation(translation());
    const engine = (this.engine = await openEngine({
      address,
      storageDir,
      log,
      onNotice: tell,
      tokenStore: this.token,
    }));
    engine.subscribe((event) => {
      if (event.kind === 'connection') this.#onConnectionState(event.state);
      onEvent(address, event);
    });
    await this.applyPreferences();
    return engine;
  }

  async #restoreWhenFree(): Promise<void> {
    if (this.#isWaiting) return;
    this.#isWaiting = true;
    await accountReleased(this.options.storageDir, this.address, this.#closed.signal).catch(
      () => undefined,
    );
    this.#isWaiting = false;
    await this.restore();
  }

  #setProblem(problem: Problem | undefined): void {
    this.problem = problem;
    this.options.onChange();
  }
}

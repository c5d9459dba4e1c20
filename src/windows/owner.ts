import { t } from '../model/l10n';
import { NatterError, toProblem } from '../model/problem';
import { Accounts } from './accounts';
import { Activity } from './activity';
import type { Claims } from './claims';
import type { Call, FromOwner, Channel, Listing, ToOwner, WindowCalls } from './messages';
import type { OwnedAccountOptions } from './owned-account';
import type { Conditions } from './window-state';

export interface OwnerOptions extends Pick<
  OwnedAccountOptions,
  'storageDir' | 'passwords' | 'settings' | 'privacy' | 'keywords' | 'log' | 'withdrawalMs'
> {
  /** How long all windows must be unused before the user counts as away; 0 for never. */
  idleAfterMs: () => number;
  claims: Claims;
}

type Window = Channel<FromOwner>;

/** Runs in the one window that holds the accounts, and serves every window, its own included. */
export class Owner {
  readonly #accounts: Accounts;
  readonly #activity: Activity<Window>;
  /** Each window, with the controller that cancels its sign-in. */
  readonly #windows = new Map<Window, AbortController>();
  /** Notices that wait until some window has reported its activity. */
  readonly #pendingNotices: string[] = [];
  readonly #shownOnce = new Set<string>();
  readonly #conditions = new Map<Window, Conditions>();
  #isOpen = false;
  #isClosed = false;
  #opened: () => void = () => undefined;
  readonly #opening = new Promise<void>((resolve) => (this.#opened = resolve));

  /** `onUse` runs whenever the user does something in any window. */
  constructor(
    private readonly options: OwnerOptions,
    private readonly onUse: () => void,
  ) {
    this.#activity = new Activity({
      idleAfterMs: options.idleAfterMs,
      onLastUsed: (window, isLastUsed) => window.send({ kind: 'last-used', isLastUsed }),
      onIdle: () => this.applyPreferences(),
    });
    this.#accounts = new Accounts({
      ...options,
      isIdle: () => this.#activity.isIdle,
      tell: (message) => this.#notify(message),
      tellOnce: (message) => {
        if (!this.#shownOnce.has(message)) this.#notify(message);
        this.#shownOnce.add(message);
      },
      onChange: () => this.#broadcast({ kind: 'listing', ...this.#listing() }),
      onEvent: (address, event) => this.#broadcast({ kind: 'event', address, event }),
    });
  }

  /** Until this resolves, windows get no account updates, and so keep showing their previous state. */
  async open(): Promise<void> {
    await this.#accounts.restore();
    this.#isOpen = true;
    this.#broadcast({ kind: 'listing', ...this.#listing() });
    this.#opened();
  }

  /** Returns the window's end of the channel. */
  addWindow(window: Window): Channel<ToOwner> {
    if (!this.#isClosed) this.#windows.set(window, new AbortController());
    if (this.#isOpen) window.send({ kind: 'listing', ...this.#listing() });
    return {
      send: (message) => this.#receive(window, message),
      close: () => {
        this.#windows.get(window)?.abort();
        this.#windows.delete(window);
        this.#activity.forget(window);
        this.#conditions.delete(window);
        this.#shareConditions();
      },
    };
  }

  applyPreferences(): void {
    this.#activity.review();
    for (const owned of this.#accounts.signedIn.values()) void owned.applyPreferences();
  }

  /** Calls that are left unanswered go to the next owner. */
  close(): Promise<void> {
    this.#isOpen = false;
    this.#isClosed = true;
    this.#windows.clear();
    this.#activity.stop();
    return this.#accounts.close();
  }

  #receive(window: Window, message: ToOwner): void {
    if (!this.#windows.has(window)) return;
    window.send({ kind: 'heard' });
    if (message.kind === 'use' || message.name !== 'onAccount') this.onUse();
    if (message.kind === 'call') return void this.#answer(window, message);
    this.#activity.report(window, message.use);
    this.#conditions.set(window, message.conditions);
    this.#shareConditions();
    for (const notice of this.#pendingNotices.splice(0)) this.#notify(notice);
  }

  #shareConditions(): void {
    const all = [...this.#conditions.values()];
    const conditions = {
      isSilenced: all.some(({ isSilenced }) => isSilenced),
      isAnyFocused: all.some(({ isAnyFocused }) => isAnyFocused),
    };
    for (const each of this.#windows.keys()) each.send({ kind: 'conditions', conditions });
  }

  async #answer(window: Window, { id, name, args }: Call): Promise<void> {
    let answer: FromOwner;
    try {
      await this.#opening;
      const calls = this.#callsOf(window);
      const target = name in calls ? calls : this.#accounts;
      const method = Reflect.get(target, name) as (...args: unknown[]) => unknown;
      answer = { kind: 'result', id, result: await method.apply(target, args) };
    } catch (error) {
      answer = { kind: 'failure', id, problem: toProblem(error) };
    }
    if (this.#windows.has(window)) window.send(answer);
  }

  #callsOf(window: Window): WindowCalls {
    const accounts = this.#accounts;
    return {
      signIn: (details) =>
        accounts.signIn(details, this.#windows.get(window)?.signal ?? AbortSignal.abort()),
      cancelSignIn: () => {
        this.#windows.get(window)?.abort();
        if (this.#windows.has(window)) this.#windows.set(window, new AbortController());
      },
      async reconnect(address) {
        const chosen = address ? [accounts.owned(address)] : [...accounts.signedIn.values()];
        await Promise.all(chosen.map((owned) => owned.reconnect()));
      },
      claim: (key) => {
        if (!this.options.claims.grant(key)) return false;
        for (const other of this.#windows.keys())
          if (other !== window) other.send({ kind: 'claimed', key });
        return true;
      },
      onAccount(address, name, args) {
        const { engine, problem } = accounts.owned(address);
        if (engine) return (engine[name] as (...args: unknown[]) => Promise<unknown>)(...args);
        throw NatterError.from(problem ?? { code: 'closed', message: t('The account is closed.') });
      },
    };
  }

  #listing(): Listing {
    const { signedIn, signedOut } = this.#accounts;
    return {
      accounts: [...signedIn.values()].map(({ address, engine, problem }) => ({
        address,
        operations: engine?.operationTable,
        problem,
      })),
      signedOut: [...signedOut],
      passwords: this.options.passwords.remembered,
    };
  }

  #notify(message: string): void {
    const window = this.#activity.lastUsed;
    if (window) window.send({ kind: 'notice', message });
    else this.#pendingNotices.push(message);
  }

  #broadcast(message: FromOwner): void {
    if (this.#isOpen) for (const window of this.#windows.keys()) window.send(message);
  }
}

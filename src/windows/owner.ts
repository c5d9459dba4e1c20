import { t } from '../model/l10n';
import { NatterError, toProblem } from '../model/problem';
import { Accounts } from './accounts';
import { Activity } from './activity';
import type { Claims } from './claims';
import type { Call, FromOwner, Line, Listing, ToOwner, WindowCalls } from './messages';
import type { OwnedAccountOptions } from './owned-account';

export interface OwnerOptions extends Pick<
  OwnedAccountOptions,
  'storageDir' | 'passwords' | 'settings' | 'privacy' | 'log' | 'withdrawalMs'
> {
  /** How long no window must be used before the user counts as away; 0 for never. */
  idleAfterMs: () => number;
  claims: Claims;
}

type Window = Line<FromOwner>;

/** What the one window that holds the accounts does for every window, its own included. */
export class Owner {
  readonly #accounts: Accounts;
  readonly #activity: Activity<Window>;
  /** Each with the way to cancel its sign-in. */
  readonly #windows = new Map<Window, AbortController>();
  /** Notices from before any window had said when it was used. */
  readonly #untold: string[] = [];
  readonly #toldOnce = new Set<string>();
  readonly #silencing = new Set<Window>();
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
      tell: (message) => this.#tell(message),
      tellOnce: (message) => {
        if (!this.#toldOnce.has(message)) this.#tell(message);
        this.#toldOnce.add(message);
      },
      onChange: () => this.#tellAll({ kind: 'listing', ...this.#listing() }),
      onEvent: (address, event) => this.#tellAll({ kind: 'event', address, event }),
    });
  }

  /** Until then windows hear nothing of the accounts, and so go on showing what they did. */
  async open(): Promise<void> {
    await this.#accounts.restore();
    this.#isOpen = true;
    this.#tellAll({ kind: 'listing', ...this.#listing() });
    this.#opened();
  }

  /** Gives the window's end of the line. */
  admit(window: Window): Line<ToOwner> {
    if (!this.#isClosed) this.#windows.set(window, new AbortController());
    if (this.#isOpen) window.send({ kind: 'listing', ...this.#listing() });
    return {
      send: (message) => this.#receive(window, message),
      close: () => {
        this.#windows.get(window)?.abort();
        this.#windows.delete(window);
        this.#activity.forget(window);
        this.#silence(window, false);
      },
    };
  }

  applyPreferences(): void {
    this.#activity.review();
    for (const owned of this.#accounts.allOwned.values()) void owned.applyPreferences();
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
    this.#silence(window, message.silences);
    for (const notice of this.#untold.splice(0)) this.#tell(notice);
  }

  #silence(window: Window, silences: boolean): void {
    if (silences) this.#silencing.add(window);
    else this.#silencing.delete(window);
    const isSilenced = this.#silencing.size > 0;
    for (const each of this.#windows.keys()) each.send({ kind: 'silenced', isSilenced });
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
        const allOwned = address ? [accounts.owned(address)] : [...accounts.allOwned.values()];
        await Promise.all(allOwned.map((owned) => owned.reconnect()));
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
    const { allOwned, signedOut } = this.#accounts;
    return {
      accounts: [...allOwned.values()].map(({ address, engine, problem }) => ({
        address,
        operations: engine?.operationTable,
        problem,
      })),
      signedOut: [...signedOut],
      passwords: this.options.passwords.remembered,
    };
  }

  #tell(message: string): void {
    const window = this.#activity.lastUsed;
    if (window) window.send({ kind: 'notice', message });
    else this.#untold.push(message);
  }

  #tellAll(message: FromOwner): void {
    if (this.#isOpen) for (const window of this.#windows.keys()) window.send(message);
  }
}

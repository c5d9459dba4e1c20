import { isDeepStrictEqual } from 'node:util';
import type { AccountHandle, OperationTable } from '../account/handle';
import { t } from '../model/l10n';
import { describeFault } from '../model/log';
import { NatterError, toProblem, type Problem } from '../model/problem';
import type { SignIn } from './accounts';
import { Caller } from './caller';
import { Claims } from './claims';
import { Election, type ElectionOptions } from './election';
import type { FromOwner, Listing, OwnerCalls } from './messages';
import { shareAccount, type SharedAccount } from './shared-account';
import { Passwords, type Keychain } from './sign-in/passwords';
import { STARTING, type Conditions, type Use, type WindowState } from './window-state';

export interface ThisWindowOptions extends Omit<ElectionOptions, 'passwords' | 'claims'> {
  keychain: Keychain;
  /** Wraps each account's handle in this window. */
  guard?: (handle: AccountHandle) => AccountHandle;
  /** Shows the user a warning. */
  tell: (message: string) => void;
  onChange: (state: WindowState) => void;
  /** How long the owner may take to answer before the user is told. */
  timeoutMs?: number;
}

const notAnswering = (): Problem => ({
  code: 'not-answering',
  message: t(
    "The window that holds Natter's connection is not answering. It may be busy, or paused in a debugger. If you close it, another takes over.",
  ),
});

/** One window's access to the user's accounts, whether the window is the owner or a guest. */
export class ThisWindow {
  state: WindowState = STARTING;
  readonly #passwords: Passwords;
  readonly #caller: Caller;
  readonly #election: Election;
  readonly #shared = new Map<string, SharedAccount>();
  #listing: Listing | undefined;
  /** The listing came from an owner that has gone, so events may have been lost. */
  #isStale = false;
  #problem: Problem | undefined;
  #isLastUsed = true;
  /** Those of all windows, and this window's own. */
  #conditions: Conditions = { isSilenced: false, isAnyFocused: false };
  #own = this.#conditions;
  readonly #claims = new Claims();
  #use: Use = { cameAt: 0, leftAt: Date.now() };

  constructor(private readonly options: ThisWindowOptions) {
    const passwords = (this.#passwords = new Passwords(options.keychain, options.tell));
    const caller = (this.#caller = new Caller(options.timeoutMs ?? 5000, (isUnresponsive) => {
      if (isUnresponsive || this.#problem?.code === 'not-answering')
        this.#setProblem(isUnresponsive ? notAnswering() : undefined);
    }));
    this.#election = new Election(
      { ...options, passwords, claims: this.#claims },
      {
        connecting: () => caller.expectAnswer(),
        connected: (channel) => {
          caller.connected(channel);
          this.#reportUse(this.#use);
          this.#setProblem(undefined);
        },
        receive: (message) => {
          try {
            this.#receive(message);
          } catch (error) {
            options.log.warn(describeFault('Showing a change', error));
          }
        },
        disconnected: (reason) => {
          this.#isStale = true;
          caller.disconnected(reason);
          if (reason) this.#setProblem(toProblem(reason));
        },
      },
    );
    this.#election.join();
  }

  /** Calls a method in the owner, whether that is this window or another. */
  ask<Name extends keyof OwnerCalls>(
    name: Name,
    ...args: Parameters<OwnerCalls[Name]>
  ): Promise<Awaited<ReturnType<OwnerCalls[Name]>>> {
    this.#rejoinElection();
    return this.#caller.call(name, args) as Promise<Awaited<ReturnType<OwnerCalls[Name]>>>;
  }

  async signIn(details: SignIn, signal?: AbortSignal): Promise<void> {
    const cancel = (): void => void this.ask('cancelSignIn').catch(() => undefined);
    signal?.addEventListener('abort', cancel);
    try {
      await this.ask('signIn', details);
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Forgets the password and the trusted certificate, and with `deleteHistory` all of the account's data. */
  signOut(address: string, deleteHistory = false): Promise<void> {
    return this.ask(deleteHistory ? 'erase' : 'signOut', address);
  }

  /** Retries whatever has failed, for one account or for all. */
  async reconnect(address?: string): Promise<void> {
    if (!this.#problem || this.#rejoinElection()) await this.ask('reconnect', address);
  }

  /** Every window is notified of a changed setting, so only the owner acts on it. */
  settingsChanged(isAboutServers: boolean): void {
    this.#election.owner?.applyPreferences();
    if (this.#election.owner && isAboutServers) this.reconnect().catch(() => undefined);
  }

  /** Reports whether this window has the focus and the user is active in it. */
  setInUse(isInUse: boolean): void {
    if (isInUse === (this.#use.leftAt === Infinity)) return;
    const now = Date.now();
    this.#reportUse(isInUse ? { cameAt: now, leftAt: Infinity } : { ...this.#use, leftAt: now });
  }

  /** Reports activity in a panel, which the editor does not see. */
  touch(): void {
    const now = Date.now();
    this.#reportUse({ cameAt: now, leftAt: Math.max(now, this.#use.leftAt) });
  }

  /** While any window asks for silence, all windows hold back their notifications. */
  silence(silences: boolean): void {
    this.#own = { ...this.#own, isSilenced: silences };
    this.#reportUse(this.#use);
  }

  /** The system notifies only while no window has the focus, however long the user has done nothing in it. */
  setFocused(isFocused: boolean): void {
    if (isFocused === this.#own.isAnyFocused) return;
    this.#own = { ...this.#own, isAnyFocused: isFocused };
    this.#reportUse(this.#use);
  }

  /** Resolves with `true` in only one of the windows that ask with this key. */
  claim(key: string): Promise<boolean> {
    return this.#claims.claim(key, () => this.#caller.call('claim', [key]));
  }

  async dispose(): Promise<void> {
    await this.#election.leave();
    this.#caller.disconnected(new NatterError('closed', t('The window is closing.')));
  }

  /** The error that ended this window's part in the election may have been fixed since. */
  #rejoinElection(): boolean {
    const isNew = this.#election.join();
    if (isNew) this.#caller.disconnected();
    return isNew;
  }

  #reportUse(use: Use): void {
    this.#caller.send({ kind: 'use', use: (this.#use = use), conditions: this.#own });
  }

  #receive(message: FromOwner): void {
    this.#caller.receive(message);
    if (message.kind === 'event') this.#shared.get(message.address)?.emit(message.event);
    if (message.kind === 'notice') this.options.tell(message.message);
    if (message.kind === 'listing') this.#applyListing(message);
    if (message.kind === 'claimed') this.#claims.grantedElsewhere(message.key);
    if (message.kind === 'conditions' && !isDeepStrictEqual(message.conditions, this.#conditions)) {
      this.#conditions = message.conditions;
      this.#publish();
    }
    if (message.kind === 'last-used') {
      this.#isLastUsed = message.isLastUsed;
      this.#publish();
    }
  }

  #applyListing(listing: Listing): void {
    const open = listing.accounts
      .filter(({ operations }) => operations)
      .map(({ address }) => address);
    for (const [address, shared] of this.#shared) {
      if (!open.includes(address)) this.#shared.delete(address);
      else if (this.#isStale) shared.emit({ kind: 'reload' });
    }
    for (const { address, operations } of listing.accounts) {
      if (operations && !this.#shared.has(address))
        this.#shared.set(address, this.#share(address, operations));
    }
    this.#passwords.remembered = listing.passwords;
    this.#listing = listing;
    this.#isStale = false;
    this.#publish();
  }

  #share(address: string, operations: OperationTable): SharedAccount {
    const shared = shareAccount(operations, (name, args, mayRepeat) =>
      // Fail now: the user's text is safer in the composer than in a queue that is only in memory.
      this.#problem && (name === 'sendOnce' || name === 'correctOnce')
        ? Promise.reject(NatterError.from(this.#problem))
        : this.#caller.call('onAccount', [address, name, args], mayRepeat),
    );
    return { ...shared, handle: this.options.guard?.(shared.handle) ?? shared.handle };
  }

  #setProblem(problem: Problem | undefined): void {
    if (problem === this.#problem) return;
    if (problem) this.options.log.warn(problem.message);
    this.#problem = problem;
    this.#publish();
  }

  #publish(): void {
    const { accounts = [], signedOut = [] } = this.#listing ?? {};
    this.state = {
      isReady: this.#listing !== undefined,
      accounts: accounts.map(({ address, problem }) => ({
        address,
        account: this.#shared.get(address)?.handle,
        problem: this.#problem ?? problem,
      })),
      signedOut,
      problem: this.#problem,
      isLastUsed: this.#isLastUsed,
      ...this.#conditions,
    };
    this.options.onChange(this.state);
  }
}

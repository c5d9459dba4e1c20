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
import { STARTING, type Use, type WindowState } from './window-state';

export interface ThisWindowOptions extends Omit<ElectionOptions, 'passwords' | 'claims'> {
  keychain: Keychain;
  /** Stands between this window and each account. */
  guard?: (handle: AccountHandle) => AccountHandle;
  /** Shows the user a warning. */
  tell: (message: string) => void;
  onChange: (state: WindowState) => void;
  /** How long the owner may be silent before the user is told. */
  patienceMs?: number;
}

const silence = (): Problem => ({
  code: 'not-answering',
  message: t(
    "The window that holds Natter's connection is not answering. It may be busy, or paused in a debugger. If you close it, another takes over.",
  ),
});

/** The user's accounts as one window has them, whether it is their owner or a guest. */
export class ThisWindow {
  state: WindowState = STARTING;
  readonly #passwords: Passwords;
  readonly #caller: Caller;
  readonly #election: Election;
  readonly #shared = new Map<string, SharedAccount>();
  #listing: Listing | undefined;
  /** The listing is from an owner that has gone, and events may have gone with it. */
  #isStale = false;
  #problem: Problem | undefined;
  #isLastUsed = true;
  #isSilenced = false;
  #silences = false;
  readonly #claims = new Claims();
  #use: Use = { cameAt: 0, leftAt: Date.now() };

  constructor(private readonly options: ThisWindowOptions) {
    const passwords = (this.#passwords = new Passwords(options.keychain, options.tell));
    const caller = (this.#caller = new Caller(options.patienceMs ?? 5000, (isSilent) => {
      if (isSilent || this.#problem?.code === 'not-answering')
        this.#setProblem(isSilent ? silence() : undefined);
    }));
    this.#election = new Election(
      { ...options, passwords, claims: this.#claims },
      {
        calling: () => caller.expectAnswer(),
        connected: (line) => {
          caller.connected(line);
          this.#report(this.#use);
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
    this.#election.take();
  }

  /** Has the owner do something, whether that is this window or another. */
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

  /** Forgets the password and the trusted certificate, and with `deleteHistory` all the rest. */
  signOut(address: string, deleteHistory = false): Promise<void> {
    return this.ask(deleteHistory ? 'erase' : 'signOut', address);
  }

  /** Tries again whatever has failed, for one account or for all. */
  async reconnect(address?: string): Promise<void> {
    if (!this.#problem || this.#rejoinElection()) await this.ask('reconnect', address);
  }

  /** Every window hears of a new setting, so only the owner acts on it. */
  settingsChanged(isAboutServers: boolean): void {
    this.#election.owner?.applyPreferences();
    if (this.#election.owner && isAboutServers) this.reconnect().catch(() => undefined);
  }

  /** The user has come to this window and is active in it, or has stopped being so. */
  setInUse(isInUse: boolean): void {
    if (isInUse === (this.#use.leftAt === Infinity)) return;
    const now = Date.now();
    this.#report(isInUse ? { cameAt: now, leftAt: Infinity } : { ...this.#use, leftAt: now });
  }

  /** The user has done something in a panel, where the editor does not see it. */
  touch(): void {
    const now = Date.now();
    this.#report({ cameAt: now, leftAt: Math.max(now, this.#use.leftAt) });
  }

  /** While any window asks for it, all hold their notifications. */
  silence(silences: boolean): void {
    this.#silences = silences;
    this.#report(this.#use);
  }

  /** Resolves with `true` in only one of the windows that ask with this key. */
  claim(key: string): Promise<boolean> {
    return this.#claims.claim(key, () => this.#caller.call('claim', [key]));
  }

  async dispose(): Promise<void> {
    await this.#election.leave();
    this.#caller.disconnected(new NatterError('closed', t('The window is closing.')));
  }

  /** What kept this window from having a seat may have been mended. */
  #rejoinElection(): boolean {
    const isNew = this.#election.take();
    if (isNew) this.#caller.disconnected();
    return isNew;
  }

  #report(use: Use): void {
    this.#caller.send({ kind: 'use', use: (this.#use = use), silences: this.#silences });
  }

  #receive(message: FromOwner): void {
    this.#caller.receive(message);
    if (message.kind === 'event') this.#shared.get(message.address)?.emit(message.event);
    if (message.kind === 'notice') this.options.tell(message.message);
    if (message.kind === 'listing') this.#list(message);
    if (message.kind === 'claimed') this.#claims.wentElsewhere(message.key);
    if (message.kind === 'silenced' && message.isSilenced !== this.#isSilenced) {
      this.#isSilenced = message.isSilenced;
      this.#publish();
    }
    if (message.kind === 'last-used') {
      this.#isLastUsed = message.isLastUsed;
      this.#publish();
    }
  }

  #list(listing: Listing): void {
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
      // What the user wrote is safer in their composer than in a queue that is in no file.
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
      isSilenced: this.#isSilenced,
    };
    this.options.onChange(this.state);
  }
}

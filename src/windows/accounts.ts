import { deleteAccountFolder } from '../account/folder';
import { t } from '../model/l10n';
import { NatterError, toProblem } from '../model/problem';
import type { RemoteValue } from '../model/sign-in/remote-value';
import { TaskQueue } from '../model/task-queue';
import { accountAddress } from '../stanza/addresses/typed-address';
import { OwnedAccount, type OwnedAccountOptions } from './owned-account';
import { readAnswers, saveAnswer } from './sign-in/remote-answers';
import { routeFor } from './sign-in/route';
import { readSavedAccounts, saveAccounts, type SavedAccount } from './sign-in/saved-accounts';

export interface SignIn {
  address: string;
  password: string;
  pinnedCertificate?: string;
  /** Creates the account first. */
  register?: boolean;
  /** The user has agreed to send the password itself (PLAIN). */
  allowPlain?: boolean;
  /** The user has agreed to a weaker channel binding than the server used to have. */
  allowUnbound?: boolean;
  /** The user has agreed to continue as a new device, without the key that the keychain had. */
  allowNewDevice?: boolean;
}

/** All of the user's accounts. Only the owner window has an instance. */
export class Accounts {
  /** By address, in the order they were added. */
  readonly signedIn = new Map<string, OwnedAccount>();
  readonly signedOut = new Set<string>();
  readonly #tasks = new TaskQueue();
  readonly #closed = new AbortController();

  constructor(private readonly options: OwnedAccountOptions) {}

  /** Resolves when each saved account is open, or has failed to open. */
  restore(): Promise<void> {
    return this.#tasks.run(async () => {
      const saved = await readSavedAccounts(this.options.storageDir, this.options.tell);
      for (const { address, pinnedCertificate, signedOut } of saved) {
        if (signedOut) this.signedOut.add(address);
        else this.signedIn.set(address, new OwnedAccount(address, pinnedCertificate, this.options));
      }
      for (const { token } of this.signedIn.values()) token.signedIn();
      await Promise.all([...this.signedIn.values()].map((owned) => owned.restore()));
    });
  }

  owned(address: string): OwnedAccount {
    const owned = this.signedIn.get(address);
    if (owned) return owned;
    throw new NatterError('closed', t('{0} is not signed in.', address));
  }

  /** Adds an account, or gives one a new password. Nothing is saved unless the server accepts it. */
  signIn(given: SignIn, signal: AbortSignal): Promise<void> {
    return this.#tasks.run(async () => {
      const address = accountAddress(given.address).toString();
      const known = this.signedIn.get(address);
      const owned = known ?? new OwnedAccount(address, undefined, this.options);
      if (given.allowNewDevice) owned.allowNewDevice();
      try {
        await owned.signIn(given, AbortSignal.any([signal, this.#closed.signal]));
      } catch (error) {
        if (known) void known.reconnect();
        else await owned.abandon();
        throw error;
      }
      this.signedIn.set(address, owned);
      this.signedOut.delete(address);
      // Not awaited: a locked keychain may prompt for its own password.
      void this.options.passwords.save(address, given.password);
      owned.token.signedIn();
      await this.#save();
      this.options.onChange();
    });
  }

  /** Forgets the password, the token and the trusted certificate. The history stays on disk. */
  signOut(address: string): Promise<void> {
    return this.#tasks.run(async () => {
      const owned = this.signedIn.get(address);
      // An earlier sign-out may have failed to delete the password from a locked keychain.
      if (!owned) return void this.options.passwords.forget(address);
      const others = this.#toSaved().filter((other) => other.address !== address);
      await saveAccounts(this.options.storageDir, [...others, { address, signedOut: true }]);
      this.signedIn.delete(address);
      this.signedOut.add(address);
      owned.token.signedOut();
      void this.options.passwords.forget(address);
      this.options.onChange();
      await owned.signOut();
    });
  }

  /**
   * Withdraws the encryption device, signs out, and deletes the history. The account stays listed until
   * the history is gone, so that a failure can be retried.
   */
  async erase(address: string): Promise<void> {
    const isWithdrawn = await this.#tasks.run(() => this.#withdrawDevice(address));
    // The call is repeated to the window that takes over.
    if (this.#closed.signal.aborted) throw new NatterError('closed', t('The window is closing.'));
    await this.signOut(address);
    await this.#tasks.run(async () => {
      if (!this.signedOut.has(address)) return;
      await deleteAccountFolder(this.options.storageDir, address);
      void this.options.passwords.forgetEncryptionKey(address);
      this.signedOut.delete(address);
      await this.#save();
      this.options.onChange();
      if (isWithdrawn) return;
      this.options.tell(
        t(
          '{0} is removed, but Natter could not tell its server that this encryption device is gone. Others may go on encrypting for it until you remove it from the devices of that account, in Natter or another client.',
          address,
        ),
      );
    });
  }

  async changePassword(address: string, password: string): Promise<void> {
    const { engine, problem } = this.owned(address);
    if (!engine) throw new NatterError('closed', problem?.message ?? t('The account is closed.'));
    await engine.changePassword(password);
    void this.options.passwords.save(address, password);
    this.options.onChange();
  }

  async trust(address: string, fingerprint: string): Promise<void> {
    const owned = this.owned(address);
    owned.pinnedCertificate = fingerprint;
    await this.#tasks.run(() => this.#save());
    await owned.reconnect();
  }

  /** Allows sending the password itself (PLAIN) to a server that has used SCRAM before. */
  async allowPlain(address: string): Promise<void> {
    const owned = this.owned(address);
    await owned.engine?.allowPlain();
    await owned.reconnect();
  }

  /** Lets the account sign in with a weaker channel binding than its server used to have. */
  async allowUnbound(address: string): Promise<void> {
    const owned = this.owned(address);
    await owned.engine?.allowUnbound();
    await owned.reconnect();
  }

  /** Continues as a new device, without the key that the keychain had for the account. */
  allowNewDevice(address: string): Promise<void> {
    const owned = this.owned(address);
    owned.allowNewDevice();
    return owned.reconnect();
  }

  /** The remote settings that would change this account's sign-in. The account need not be signed in. */
  remoteValues(address: string): RemoteValue[] {
    const { settings, storageDir } = this.options;
    return routeFor(accountAddress(address).toString(), settings(), readAnswers(storageDir)).values;
  }

  /** Takes ids, so that the answer does not apply to a value that changed while the user was reading. */
  answerRemote(ids: string[], isAgreed: boolean): void {
    saveAnswer(this.options.storageDir, ids, isAgreed);
    for (const owned of this.signedIn.values()) void owned.answered(ids);
  }

  close(): Promise<void> {
    this.#closed.abort();
    return this.#tasks.run(async () => {
      await Promise.allSettled([...this.signedIn.values()].map((owned) => owned.close()));
    });
  }

  async #withdrawDevice(address: string): Promise<boolean> {
    const known = this.signedIn.get(address);
    if (known) return known.withdrawDevice(this.#closed.signal);
    if (!this.signedOut.has(address)) return true;
    // A signed-out account has no password, but its folder shows whether there is a device to warn about.
    const owned = new OwnedAccount(address, undefined, this.options);
    return owned.withdrawDevice(this.#closed.signal).finally(() => owned.close());
  }

  #toSaved(): SavedAccount[] {
    return [
      ...[...this.signedIn.values()].map(({ address, pinnedCertificate }) => ({
        address,
        pinnedCertificate,
      })),
      ...[...this.signedOut].map((address) => ({ address, signedOut: true })),
    ];
  }

  async #save(): Promise<void> {
    await saveAccounts(this.options.storageDir, this.#toSaved()).catch((error: unknown) => {
      this.options.tell(t('Your list of accounts is not saved. {0}', toProblem(error).message));
    });
  }
}

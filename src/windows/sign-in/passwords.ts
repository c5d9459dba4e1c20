import { randomBytes } from 'node:crypto';
import { t } from '../../model/l10n';
import { toProblem } from '../../model/problem';
import { TaskQueue } from '../../model/task-queue';

/** The part of the editor's `SecretStorage` that Natter uses. */
export interface Keychain {
  get(key: string): PromiseLike<string | undefined>;
  store(key: string, value: string): PromiseLike<void>;
  delete(key: string): PromiseLike<void>;
}

export interface FoundKey {
  key: Buffer | undefined;
  /** Reading the keychain failed, so it may still have a key. */
  isUnreadable?: boolean;
}

const keyOf = (address: string): string => `password:${address}`;
const tokenKeyOf = (address: string): string => `token:${address}`;
const encryptionKeyOf = (address: string): string => `encryption key:${address}`;

/** Keeps passwords and sign-in tokens in the keychain, and in memory in case that is locked or missing. */
export class Passwords {
  /** Every window has a copy, so that any of them can take over as the owner. */
  remembered = new Map<string, string>();
  /** Queues token writes, since in a browser the editor may lose one of two secrets stored at once. */
  readonly #tokenTasks = new TaskQueue();

  constructor(
    private readonly keychain: Keychain,
    private readonly tell: (message: string) => void,
  ) {}

  async get(address: string): Promise<string | undefined> {
    try {
      return this.remembered.get(address) ?? (await this.keychain.get(keyOf(address)));
    } catch (error) {
      this.tell(
        t('Natter cannot read your password from the keychain ({0}).', toProblem(error).message),
      );
      return undefined;
    }
  }

  async save(address: string, password: string): Promise<void> {
    this.remembered.set(address, password);
    try {
      await this.#aheadOfTokens(this.keychain.store(keyOf(address), password));
    } catch (error) {
      this.tell(
        t(
          'Natter cannot save your password in the keychain ({0}). You stay signed in until the last window closes.',
          toProblem(error).message,
        ),
      );
    }
  }

  async getToken(address: string): Promise<string | undefined> {
    const name = tokenKeyOf(address);
    const stored = this.remembered.get(name) ?? (await this.keychain.get(name));
    if (!this.remembered.has(name)) this.remembered.set(name, stored ?? '');
    return this.remembered.get(name) || undefined;
  }

  /** `undefined` removes the token. Errors are ignored, since the next sign-in can use the password. */
  saveToken(address: string, token: string | undefined): void {
    const name = tokenKeyOf(address);
    // An empty string caches "no token", so that `getToken` need not wait for a locked keychain.
    if (this.remembered.get(name) === (token ?? '')) return;
    this.remembered.set(name, token ?? '');
    this.#tokenTasks
      .run(async () => (token ? this.keychain.store(name, token) : this.keychain.delete(name)))
      .catch(() => undefined);
  }

  /** Finds the key that encrypts the account's stored encryption keys. */
  async findEncryptionKey(address: string): Promise<FoundKey> {
    const name = encryptionKeyOf(address);
    try {
      const text = this.remembered.get(name) ?? (await this.keychain.get(name));
      return { key: text === undefined ? undefined : Buffer.from(text, 'base64') };
    } catch {
      return { key: undefined, isUnreadable: true };
    }
  }

  /**
   * Returns the key that was found, or else a new one. A key that cannot be read is never overwritten: a
   * temporary key is used until the last window closes.
   *
   * A new key is saved now, a whole login before the password is, because in a browser the editor may
   * lose one of two secrets that are stored at once.
   */
  ensureEncryptionKey(address: string, found: FoundKey): { key: Uint8Array; isNew: boolean } {
    const name = encryptionKeyOf(address);
    // Another attempt may have chosen a key while this one waited for the keychain.
    const known = this.remembered.get(name) ?? found.key?.toString('base64');
    const text = known ?? randomBytes(32).toString('base64');
    const isNew = known === undefined && !found.isUnreadable;
    this.remembered.set(name, text);
    // If this fails, so will saving the password, which warns the user.
    if (isNew) Promise.resolve(this.keychain.store(name, text)).catch(() => undefined);
    return { key: Buffer.from(text, 'base64'), isNew };
  }

  async forgetEncryptionKey(address: string): Promise<void> {
    this.remembered.delete(encryptionKeyOf(address));
    await Promise.resolve(this.keychain.delete(encryptionKeyOf(address))).catch(() => undefined);
  }

  /** Removes the password and the token. */
  async forget(address: string): Promise<void> {
    const token = tokenKeyOf(address);
    this.remembered.delete(address);
    this.remembered.delete(token);
    try {
      await Promise.all([
        this.#aheadOfTokens(this.keychain.delete(keyOf(address))),
        this.#tokenTasks.run(async () => this.keychain.delete(token)),
      ]);
    } catch (error) {
      this.tell(
        t('Natter cannot remove your password from the keychain ({0}).', toProblem(error).message),
      );
    }
  }

  #aheadOfTokens(write: PromiseLike<void>): PromiseLike<void> {
    const settled = Promise.allSettled([write]);
    void this.#tokenTasks.run(() => settled);
    return write;
  }
}

import { randomBytes } from 'node:crypto';
import { t } from '../model/l10n';

/** The part of the editor's `SecretStorage` that Natter uses. */
export interface Keychain {
  get(key: string): PromiseLike<string | undefined>;
  store(key: string, value: string): PromiseLike<void>;
  delete(key: string): PromiseLike<void>;
}

/** Passwords in the keychain, and in memory for when that is locked or missing. */
export class Passwords {
  /** Every window has a copy, so that whichever takes over can go on. */
  remembered = new Map<string, string>();

  constructor(
    private readonly keychain: Keychain,
    private readonly tell: (message: string) => void,
  ) {}

  async get(address: string): Promise<string | undefined> {
    try {
      return this.remembered.get(address) ?? (await this.keychain.get(keyOf(address)));
    } catch (error) {
      this.tell(t('Natter cannot read your password from the keychain ({0}).', why(error)));
      return undefined;
    }
  }

  async keep(address: string, password: string): Promise<void> {
    this.remembered.set(address, password);
    try {
      await this.keychain.store(keyOf(address), password);
    } catch (error) {
      this.tell(
        t(
          'Natter cannot save your password in the keychain ({0}). You stay signed in until the last window closes.',
          why(error),
        ),
      );
    }
  }

  /**
   * What the account's encryption keys are stored under. One that cannot be read is never overwritten:
   * another stands in for it until the last window closes.
   *
   * A new one is saved at once, a whole login before the password. In a browser, the editor may lose
   * one of two secrets that are stored together.
   */
  async encryptionKey(address: string): Promise<{ key: Uint8Array; isNew: boolean }> {
    const name = encryptionKeyOf(address);
    const stored =
      this.remembered.get(name) ??
      (await Promise.resolve(this.keychain.get(name)).catch(() => null));
    const key = stored ?? randomBytes(32).toString('base64');
    const isNew = stored === undefined;
    this.remembered.set(name, key);
    // If this fails, saving the password tells of it.
    if (isNew) Promise.resolve(this.keychain.store(name, key)).catch(() => undefined);
    return { key: Buffer.from(key, 'base64'), isNew };
  }

  async forgetEncryptionKey(address: string): Promise<void> {
    this.remembered.delete(encryptionKeyOf(address));
    await Promise.resolve(this.keychain.delete(encryptionKeyOf(address))).catch(() => undefined);
  }

  async forget(address: string): Promise<void> {
    this.remembered.delete(address);
    try {
      await this.keychain.delete(keyOf(address));
    } catch (error) {
      this.tell(t('Natter cannot remove your password from the keychain ({0}).', why(error)));
    }
  }
}

function keyOf(address: string): string {
  return `password:${address}`;
}

function encryptionKeyOf(address: string): string {
  return `encryption key:${address}`;
}

function why(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

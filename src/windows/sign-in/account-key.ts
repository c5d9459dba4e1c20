import type { Engine } from '../../account/engine';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { FoundKey, Passwords } from './passwords';

/**
 * The key that encrypts an account's stored encryption keys. A keychain that denies access looks just
 * like an empty one, so only the user may decide that the key is lost.
 */
export class AccountKey {
  /** The user has agreed to continue as a new device, if the key is still missing. */
  mayBeNew = false;
  #isUnlocked = false;
  #isMade = false;
  #isAbandoned = false;

  constructor(
    private readonly address: string,
    private readonly passwords: Passwords,
  ) {}

  /** Rejects if unlocking would create a new device without the user's consent. Creates no key. */
  async check(engine: Engine): Promise<void> {
    if (!this.#isUnlocked) await this.#find(engine);
  }

  /** Unlocks the encryption keys, creating a key if there is none. Rejects as `check` does. */
  async unlock(engine: Engine): Promise<void> {
    if (this.#isUnlocked) return;
    const found = await this.#find(engine);
    if (this.#isAbandoned) return;
    const { key, isNew } = this.passwords.ensureEncryptionKey(this.address, found);
    this.#isMade ||= isNew;
    await engine.unlock(key);
    this.#isUnlocked = true;
  }

  /** Removes the key from the keychain if this object created it, and creates none from now on. */
  abandon(): void {
    this.#isAbandoned = true;
    if (this.#isMade) void this.passwords.forgetEncryptionKey(this.address);
  }

  async #find(engine: Engine): Promise<FoundKey> {
    const found = await this.passwords.findEncryptionKey(this.address);
    if (this.mayBeNew || !(await engine.needsOtherKey(found.key))) return found;
    throw new NatterError(
      'no-key',
      t(
        'The keychain did not give Natter the key to the encryption of {0}. It may be locked, or access to it was denied.',
        this.address,
      ),
    );
  }
}

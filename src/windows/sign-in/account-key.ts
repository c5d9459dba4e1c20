import type { Engine } from '../../account/engine';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { FoundKey, Passwords } from './passwords';

/**
 * The key that an account's encryption keys are stored under. A keychain that was denied looks just
 * like an empty one, so only the user may decide that a key is lost.
 */
export class AccountKey {
  /** The user has agreed to go on as a new device, if the key is still missing. */
  mayBeNew = false;
  #isUnlocked = false;
  #isMade = false;
  #isAbandoned = false;

  constructor(
    private readonly address: string,
    private readonly passwords: Passwords,
  ) {}

  /** Rejects if going on would make a new device unasked. It makes no key. */
  async check(engine: Engine): Promise<void> {
    if (!this.#isUnlocked) await this.#find(engine);
  }

  /** Opens the encryption keys, with a new key if there is none. Rejects as `check` does. */
  async unlock(engine: Engine): Promise<void> {
    if (this.#isUnlocked) return;
    const found = await this.#find(engine);
    if (this.#isAbandoned) return;
    const { key, isNew } = this.passwords.keepEncryptionKey(this.address, found);
    this.#isMade ||= isNew;
    await engine.unlock(key);
    this.#isUnlocked = true;
  }

  /** Takes a key that was made here out of the keychain again, and makes none from now on. */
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

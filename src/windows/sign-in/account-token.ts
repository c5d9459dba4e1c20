import type { TokenStore } from '../../model/sign-in/connection';
import type { Passwords } from './passwords';

/** An account's sign-in token, which is in the keychain only while the account is signed in. */
export class AccountToken implements TokenStore {
  #isSignedIn = false;
  /** The last that the engine gave before the account was signed in. */
  #held: { token: string | undefined } | undefined;

  constructor(
    private readonly address: string,
    private readonly passwords: Passwords,
    /** Passes it on to the other windows. */
    private readonly onChange: () => void,
  ) {}

  get(): Promise<string | undefined> {
    return this.passwords.getToken(this.address);
  }

  set(token: string | undefined): void {
    this.#held = this.#isSignedIn ? undefined : { token };
    if (this.#held) return;
    this.passwords.keepToken(this.address, token);
    this.onChange();
  }

  signedIn(): void {
    this.#isSignedIn = true;
    if (this.#held) this.set(this.#held.token);
  }

  signedOut(): void {
    this.#isSignedIn = false;
  }
}

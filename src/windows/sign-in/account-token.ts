import type { TokenStore } from '../../model/sign-in/connection';
import type { Passwords } from './passwords';

/** An account's sign-in token, which is in the keychain only while the account is signed in. */
export class AccountToken implements TokenStore {
  #isSignedIn = false;
  /** The last token that the engine set before the account was signed in. */
  #unsaved: { token: string | undefined } | undefined;

  constructor(
    private readonly address: string,
    private readonly passwords: Passwords,
    /** Sends the token to the other windows. */
    private readonly onChange: () => void,
  ) {}

  get(): Promise<string | undefined> {
    return this.passwords.getToken(this.address);
  }

  set(token: string | undefined): void {
    this.#unsaved = this.#isSignedIn ? undefined : { token };
    if (this.#unsaved) return;
    this.passwords.saveToken(this.address, token);
    this.onChange();
  }

  signedIn(): void {
    this.#isSignedIn = true;
    if (this.#unsaved) this.set(this.#unsaved.token);
  }

  signedOut(): void {
    this.#isSignedIn = false;
  }
}

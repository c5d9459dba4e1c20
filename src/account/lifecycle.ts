/** The steps that features take when the connection comes and goes. */
export class Lifecycle {
  readonly #login: (() => Promise<void>)[] = [];
  readonly #ready: (() => void)[] = [];
  readonly #offline: (() => void)[] = [];
  #loggedIn = false;

  readonly onLogin = (step: () => Promise<void>): void => void this.#login.push(step);
  readonly onReady = (step: () => void): void => void this.#ready.push(step);
  readonly onOffline = (step: () => void): void => void this.#offline.push(step);

  async setUp(): Promise<void> {
    this.#loggedIn = true;
    await Promise.all(this.#login.map((step) => step()));
    for (const step of this.#ready) step();
  }

  tearDown(): void {
    if (!this.#loggedIn) return;
    this.#loggedIn = false;
    for (const step of this.#offline) step();
  }
}

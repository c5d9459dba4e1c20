/** The steps that features take when the connection comes and goes. */
export class Lifecycle {
  readonly #login: (() => Promise<void>)[] = [];
  readonly #online: (() => void)[] = [];
  readonly #logout: (() => void)[] = [];

  readonly onLogin = (step: () => Promise<void>): void => void this.#login.push(step);
  readonly onOnline = (step: () => void): void => void this.#online.push(step);
  readonly onLogout = (step: () => void): void => void this.#logout.push(step);

  async login(): Promise<void> {
    await Promise.all(this.#login.map((step) => step()));
  }

  online(): void {
    for (const step of this.#online) step();
  }

  logout(): void {
    for (const step of this.#logout) step();
  }
}

/** The features' callbacks for login, logout, timer ticks and data loss in the archive. */
export class Lifecycle {
  readonly #login: (() => Promise<void>)[] = [];
  readonly #online: (() => void)[] = [];
  readonly #logout: (() => void)[] = [];
  readonly #tick: (() => void)[] = [];
  readonly #dataLost: (() => Promise<unknown>)[] = [];

  readonly onLogin = (step: () => Promise<void>): void => void this.#login.push(step);
  readonly onOnline = (step: () => void): void => void this.#online.push(step);
  readonly onLogout = (step: () => void): void => void this.#logout.push(step);
  readonly onTick = (step: () => void): void => void this.#tick.push(step);
  readonly onDataLoss = (step: () => Promise<unknown>): void => void this.#dataLost.push(step);

  async login(): Promise<void> {
    await Promise.all(this.#login.map((step) => step()));
  }

  online(): void {
    for (const step of this.#online) step();
  }

  async dataLost(): Promise<void> {
    await Promise.all(this.#dataLost.map((step) => step()));
  }

  tick(): void {
    for (const step of this.#tick) step();
  }

  logout(): void {
    for (const step of this.#logout) step();
  }
}

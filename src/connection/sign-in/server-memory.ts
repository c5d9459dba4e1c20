import type { KnownServer } from '../../model/sign-in/connection';

/** What earlier sign-ins have shown of the account's server. */
export class ServerMemory {
  #known: KnownServer;

  constructor(
    known: KnownServer = {},
    private readonly save: (changes: KnownServer) => Promise<unknown> = () => Promise.resolve(),
  ) {
    this.#known = known;
  }

  get known(): KnownServer {
    return this.#known;
  }

  async learn(changes: KnownServer): Promise<void> {
    const known = { ...this.#known, ...changes };
    if (JSON.stringify(known) === JSON.stringify(this.#known)) return;
    await this.save(changes);
    this.#known = known;
  }
}

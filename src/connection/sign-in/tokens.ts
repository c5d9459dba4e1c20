import * as v from 'valibot';
import type { Log } from '../../model/log';
import { BINDING_TYPES, type TokenStore } from '../../model/sign-in/connection';

/** A locked keychain may never answer, and the password will do. */
const STORE_MS = 2000;

/** After so many sign-ins in a row that came to nothing, it may be the token that upsets the server. */
const MOST_UNANSWERED = 2;

const Secret = v.object({ secret: v.string(), binding: v.picklist([...BINDING_TYPES, 'none']) });

const Saved = v.object({
  ...Secret.entries,
  /** The account and installation that it was given to. It goes to no other account's server. */
  agentId: v.string(),
  expiresAt: v.number(),
  /** The one before it, which the server takes until this one has been used. */
  former: v.optional(Secret),
  unanswered: v.optional(v.number()),
  /** What the server last offered, so that the next sign-in need not wait to hear it again. */
  inline: v.object({
    resume: v.boolean(),
    bind: v.boolean(),
    acks: v.boolean(),
    isOnlyWay: v.boolean(),
  }),
});

export type TokenSecret = v.InferOutput<typeof Secret>;
export type Token = v.InferOutput<typeof Saved>;

/** The account's sign-in token: in memory, and in the caller's store if there is one. */
export class Tokens {
  #token: Token | undefined;
  /** The one that the token stands for. Absent until the store has been read, or a token given. */
  #password: string | undefined;

  constructor(
    private readonly agentId: string,
    private readonly log: Log,
    private readonly store?: TokenStore,
  ) {}

  /** The token that may stand in for this password. */
  async for(password: string): Promise<Token | undefined> {
    if (this.#password === undefined) {
      const stored = await this.#read();
      this.#token ??= stored;
      this.#password ??= password;
    }
    const token = password === this.#password ? this.#token : undefined;
    if (!token || (token.unanswered ?? 0) >= MOST_UNANSWERED) return undefined;
    return token.expiresAt > Date.now() ? token : undefined;
  }

  /** The last that was used, or else given. It stays good on the server when another is given. */
  get current(): TokenSecret | undefined {
    const token = this.#token?.former ?? this.#token;
    return token && { secret: token.secret, binding: token.binding };
  }

  keep(token: Token | undefined, password: string): void {
    const text = token && JSON.stringify(token);
    const isSame = this.#password !== undefined && text === JSON.stringify(this.#token);
    this.#token = token;
    this.#password = password;
    if (!isSame) void this.#write(text);
  }

  /** Forgets it, and gives all that the server may still take, the oldest first. */
  drop(): TokenSecret[] {
    const token = this.#token;
    this.#token = undefined;
    void this.#write(undefined);
    return [token?.former ?? [], token ?? []].flat();
  }

  async #read(): Promise<Token | undefined> {
    let timer: NodeJS.Timeout | undefined;
    try {
      const late = new Promise<undefined>(
        (resolve) => (timer = setTimeout(() => resolve(undefined), STORE_MS)),
      );
      const text = await Promise.race([this.store?.get(), late]);
      const token = text ? v.parse(Saved, JSON.parse(text)) : undefined;
      return token?.agentId === this.agentId ? token : undefined;
    } catch {
      // The error's own words may quote the token.
      this.log.warn('The stored sign-in token cannot be read.');
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  async #write(text: string | undefined): Promise<void> {
    try {
      await this.store?.set(text);
    } catch {
      this.log.warn('The sign-in token cannot be stored.');
    }
  }
}

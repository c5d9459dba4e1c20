import * as v from 'valibot';
import type { Log } from '../../model/log';
import { BINDING_TYPES, type TokenStore } from '../../model/sign-in/connection';

/** A locked keychain may never answer. After this timeout the password is used. */
const STORE_MS = 2000;

/** After this many unanswered sign-ins in a row the token may be the cause, so the password is used. */
const MOST_UNANSWERED = 2;

const Secret = v.object({ secret: v.string(), binding: v.picklist([...BINDING_TYPES, 'none']) });

const Saved = v.object({
  ...Secret.entries,
  /** The account and installation that the token was issued to. It is never sent for another account. */
  agentId: v.string(),
  expiresAt: v.number(),
  /** The previous token, which the server accepts until this one has been used. */
  former: v.optional(Secret),
  unanswered: v.optional(v.number()),
  /** What the server last offered, so that the next sign-in need not wait for the stream features. */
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
  /** The password that the token replaces. Absent until the store has been read, or a token issued. */
  #password: string | undefined;

  constructor(
    private readonly agentId: string,
    private readonly log: Log,
    private readonly store?: TokenStore,
  ) {}

  /** The token that may be used instead of this password. */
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

  /** The token last used, or else last issued. The server still accepts it after issuing another. */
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

  /** Forgets the token, and returns every token that the server may still accept, the oldest first. */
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
      // The error's message may quote the token.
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

import type { Log } from '../../model/log';
import { toProblem } from '../../model/problem';
import type { LoginSettings, TokenStore } from '../../model/sign-in/connection';
import type { Jid } from '../../stanza/addresses/jid';
import { xml, type Element } from '../../stanza/xml/element';
import { ACKS_NS, offersAcks } from '../acks';
import type { Stream } from '../stream';
import { Redirect } from '../stream-error';
import { BIND2_NS } from './bind';
import { noteOf, STRENGTH, type Channel } from './channel-binding';
import {
  hashedToken,
  offersTokens,
  readToken,
  TOKEN_MECHANISMS,
  tokenRequest,
  tokenUse,
} from './fast';
import { readOffer, type Offer } from './offer';
import { afterRefusal, choose, factsToRemember, mechanismFor } from './password';
import { register } from './registration';
import { begin, conclude, Refusal, StartOver } from './sasl';
import { ServerMemory } from './server-memory';
import { Tokens, type Token, type TokenSecret } from './tokens';

export interface AuthenticatorOptions {
  jid: Jid;
  /** A UUID that stays the same for this account and installation. */
  agentId: string;
  log: Log;
  /** Without one, what is learnt of the server lasts as long as the connection. */
  memory?: ServerMemory;
  /** Without one, tokens are kept in memory only. */
  tokenStore?: TokenStore;
  /** Told, in words for the user, when a sign-in is less safe than the server made it seem. */
  onNotice?: (message: string) => void;
}

export interface Attempt extends Pick<
  LoginSettings,
  'password' | 'register' | 'allowPlain' | 'allowUnbound'
> {
  /** The ways to bind that the server has refused since this attempt began. */
  refused?: string[];
}

/** What the server takes along with authentication. */
export type Inline = Token['inline'];

/** Proves to the server who the user is, with a token if there is one and else with the password. */
export class Authenticator {
  readonly agentId: string;
  readonly memory: ServerMemory;
  readonly tokens: Tokens;
  /** Bindings that are known not to match, so that not every reconnection starts with a failure. */
  #mismatch: { certificate: string; refused: string[] } | undefined;

  constructor(private readonly options: AuthenticatorOptions) {
    this.agentId = options.agentId;
    this.memory = options.memory ?? new ServerMemory();
    this.tokens = new Tokens(options.agentId, options.log, options.tokenStore);
  }

  /** Opens the encrypted stream, and gives the server's `<success/>`. `along` gives the inline requests. */
  async signIn(
    stream: Stream,
    channel: Channel,
    attempt: Attempt,
    token: Token | undefined,
    along: (inline: Inline) => Promise<Element[]>,
  ): Promise<Element> {
    if (!token || !this.#suits(token, channel))
      return this.#withPassword(stream, channel, attempt, along);
    const requests = [tokenUse(), ...(await along(token.inline))];
    const { success, offer } = await this.#withToken(stream, channel, token, requests).catch(
      (error: unknown) => {
        throw this.#afterFailure(error, token, attempt.password);
      },
    );
    const { agentId, secret, expiresAt, binding } = token;
    const used = { agentId, secret, expiresAt, binding, inline: inlineOf(offer) };
    const given = readToken(success);
    const kept = given ? { ...used, ...given, former: { secret, binding } } : used;
    const { known } = this.memory;
    // The server has begun to offer binding, which only the password can take up.
    const isOutdone = binding === 'none' && !known.binding && known.hasUsedScram && offer.bindings;
    this.tokens.keep(isOutdone ? { ...kept, expiresAt: 0 } : kept, attempt.password);
    await this.memory.learn(binding === 'none' ? {} : { binding: noteOf(binding, channel) });
    return success;
  }

  /** Signs in with the token for the last time, and asks for no session. */
  async invalidate(stream: Stream, channel: Channel, token: TokenSecret): Promise<void> {
    await this.#withToken(stream, channel, token, [tokenUse(true)]).catch((error: unknown) => {
      // One that is refused is as good as forgotten.
      if (!isRefusal(error)) throw error;
    });
  }

  /** Not if the password has been bound more strongly, or might be under this other certificate. */
  #suits({ binding }: Token, { certificate }: Channel): boolean {
    const known = this.memory.known.binding;
    if (!known) return true;
    if (STRENGTH[binding] < STRENGTH[known.type]) return false;
    return STRENGTH[binding] === STRENGTH['tls-exporter'] || known.certificate === certificate;
  }

  #afterFailure(error: unknown, token: Token, password: string): unknown {
    const { code } = toProblem(error);
    if (code === 'closed' || error instanceof Redirect) return error;
    if (isRefusal(error) || code === 'unsafe-server' || error instanceof StartOver) {
      this.tokens.drop();
      return error instanceof StartOver ? error : new StartOver('The sign-in token did not work.');
    }
    this.tokens.keep({ ...token, unanswered: (token.unanswered ?? 0) + 1 }, password);
    return error;
  }

  /** The request goes out with the stream's header, without waiting for the features. */
  async #withToken(
    stream: Stream,
    channel: Channel,
    token: TokenSecret,
    requests: Element[],
  ): Promise<{ success: Element; offer: Offer }> {
    const { jid } = this.options;
    const mechanism = await hashedToken(token, jid, channel);
    if (!mechanism) throw new StartOver('The sign-in token is for another version of TLS.');
    const opening = stream.open(jid.bare);
    begin(stream, TOKEN_MECHANISMS[token.binding], mechanism, [this.#userAgent(), ...requests]);
    const offer = readOffer(await opening, true);
    if (!offersTokens(offer, token.binding))
      throw new StartOver('The server no longer takes the sign-in token.');
    return { success: await conclude(stream, mechanism, jid), offer };
  }

  async #withPassword(
    stream: Stream,
    channel: Channel,
    attempt: Attempt,
    along: (inline: Inline) => Promise<Element[]>,
  ): Promise<Element> {
    const { jid, agentId, onNotice } = this.options;
    const { password } = attempt;
    const { certificate } = channel;
    const mayUseSasl2 = isFoldedAlike(jid);
    const features = await stream.open(mayUseSasl2 ? jid.bare : undefined);
    const offer = readOffer(features, mayUseSasl2);
    const earlier = this.#mismatch?.certificate === certificate ? this.#mismatch.refused : [];
    const refused = attempt.refused ?? earlier;
    const circumstances = { ...attempt, jid, offer, channel, refused, known: this.memory.known };
    // Before registering, since that sends the password too.
    const choice = choose(circumstances);
    if (attempt.register) await register(stream, features, jid.bare, password);

    const { binding } = choice;
    const inline = inlineOf(offer);
    // A token is bound just as the password was: that is known to work, and is no weaker.
    const asked = offersTokens(offer, binding) ? [tokenRequest(binding)] : [];
    const requests = offer.isSasl2
      ? [this.#userAgent(), ...asked, ...(await along(inline))]
      : undefined;
    const mechanism = await mechanismFor(choice, jid, password);
    begin(stream, choice.name, mechanism, requests);
    const success = await conclude(stream, mechanism, jid).catch((error: unknown) => {
      throw error instanceof Refusal ? afterRefusal(error, choice, circumstances) : error;
    });

    const { learnt, notice } = factsToRemember(choice, circumstances);
    await this.memory.learn(learnt);
    if (notice !== undefined) onNotice?.(notice);
    this.#mismatch = { certificate, refused };
    const given = asked.length > 0 ? readToken(success) : undefined;
    const former = this.tokens.current;
    this.tokens.keep(given && { agentId, ...given, binding, inline, former }, password);
    return success;
  }

  #userAgent(): Element {
    return xml('user-agent', { id: this.agentId }, xml('software', {}, 'Natter'));
  }
}

function isRefusal(error: unknown): boolean {
  return error instanceof Refusal && error.condition !== 'temporary-auth-failure';
}

function inlineOf({ inline, isSasl2Only }: Offer): Inline {
  const bind = inline?.getChild('bind', BIND2_NS);
  const features = bind?.getChild('inline', BIND2_NS)?.getChildren('feature', BIND2_NS) ?? [];
  return {
    resume: !!inline && offersAcks(inline),
    bind: !!bind,
    acks: features.some(({ attrs }) => attrs.var === ACKS_NS),
    isOnlyWay: isSasl2Only,
  };
}

/**
 * Under SASL2 ejabberd compares the user's name with its own folding of the header's address, and so
 * refuses a name such as "straße", which older rules write as "strasse".
 */
function isFoldedAlike({ local = '' }: Jid): boolean {
  return Array.from(local).every((letter) => letter.toUpperCase().toLowerCase() === letter);
}

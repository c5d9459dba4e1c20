import type { Log } from '../../model/log';
import { toProblem } from '../../model/problem';
import type { LoginSettings, TokenStore } from '../../model/sign-in/connection';
import type { Jid } from '../../stanza/addresses/jid';
import { xml, type Element } from '../../stanza/xml/element';
import { ACKS_NS, offersAcks } from '../acks';
import type { Stream } from '../stream';
import { Redirect } from '../stream-error';
import { BIND2_NS } from './bind';
import { bindingRecord, STRENGTH, type Channel } from './channel-binding';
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
import { beginSasl, finishSasl, Refusal, StartOver } from './sasl';
import { ServerMemory } from './server-memory';
import { Tokens, type Token, type TokenSecret } from './tokens';

export interface AuthenticatorOptions {
  jid: Jid;
  /** A UUID that stays the same for this account and installation. */
  agentId: string;
  log: Log;
  /** Without this, what is learnt about the server lasts only as long as the connection. */
  memory?: ServerMemory;
  /** Without this, tokens are kept in memory only. */
  tokenStore?: TokenStore;
  /** Receives a message for the user when a sign-in is less secure than the server's offer suggested. */
  onNotice?: (message: string) => void;
}

export interface Attempt extends Pick<
  LoginSettings,
  'password' | 'register' | 'allowPlain' | 'allowUnbound'
> {
  /** The channel binding types that the server has refused since this attempt began. */
  refused?: string[];
}

/** The requests that the server accepts inline with authentication. */
export type Inline = Token['inline'];

/** Proves to the server who the user is, with a token if there is one and else with the password. */
export class Authenticator {
  readonly agentId: string;
  readonly memory: ServerMemory;
  readonly tokens: Tokens;
  /** Channel bindings that are known to fail, so that not every reconnection starts with a failure. */
  #mismatch: { certificate: string; refused: string[] } | undefined;

  constructor(private readonly options: AuthenticatorOptions) {
    this.agentId = options.agentId;
    this.memory = options.memory ?? new ServerMemory();
    this.tokens = new Tokens(options.agentId, options.log, options.tokenStore);
  }

  /** Opens the encrypted stream, authenticates, and returns the server's `<success/>`. */
  async signIn(
    stream: Stream,
    channel: Channel,
    attempt: Attempt,
    token: Token | undefined,
    inlineRequests: (inline: Inline) => Promise<Element[]>,
  ): Promise<Element> {
    if (!token || !this.#isStrongEnough(token, channel))
      return this.#withPassword(stream, channel, attempt, inlineRequests);
    const requests = [tokenUse(), ...(await inlineRequests(token.inline))];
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
    // The server has begun to offer channel binding, and only a password sign-in can start using it.
    const canUpgrade = binding === 'none' && !known.binding && known.hasUsedScram && offer.bindings;
    this.tokens.keep(canUpgrade ? { ...kept, expiresAt: 0 } : kept, attempt.password);
    await this.memory.learn(binding === 'none' ? {} : { binding: bindingRecord(binding, channel) });
    return success;
  }

  /** Signs in with the token for the last time, and asks for no session. */
  async invalidate(stream: Stream, channel: Channel, token: TokenSecret): Promise<void> {
    await this.#withToken(stream, channel, token, [tokenUse(true)]).catch((error: unknown) => {
      // A token that the server refuses is invalid already.
      if (!isRefusal(error)) throw error;
    });
  }

  /** False if the password had a stronger channel binding, or might get one with this new certificate. */
  #isStrongEnough({ binding }: Token, { certificate }: Channel): boolean {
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
    beginSasl(stream, TOKEN_MECHANISMS[token.binding], mechanism, [this.#userAgent(), ...requests]);
    const offer = readOffer(await opening, true);
    if (!offersTokens(offer, token.binding))
      throw new StartOver('The server no longer takes the sign-in token.');
    return { success: await finishSasl(stream, mechanism, jid), offer };
  }

  async #withPassword(
    stream: Stream,
    channel: Channel,
    attempt: Attempt,
    inlineRequests: (inline: Inline) => Promise<Element[]>,
  ): Promise<Element> {
    const { jid, agentId, onNotice } = this.options;
    const { password } = attempt;
    const { certificate } = channel;
    const mayUseSasl2 = isFoldedAlike(jid);
    const features = await stream.open(mayUseSasl2 ? jid.bare : undefined);
    const offer = readOffer(features, mayUseSasl2);
    const earlier = this.#mismatch?.certificate === certificate ? this.#mismatch.refused : [];
    const refused = attempt.refused ?? earlier;
    const context = { ...attempt, jid, offer, channel, refused, known: this.memory.known };
    // Before registering, since that sends the password too.
    const choice = choose(context);
    if (attempt.register) await register(stream, features, jid.bare, password);

    const { binding } = choice;
    const inline = inlineOf(offer);
    // A token uses the same channel binding as the password: that is known to work, and is no weaker.
    const asked = offersTokens(offer, binding) ? [tokenRequest(binding)] : [];
    const requests = offer.isSasl2
      ? [this.#userAgent(), ...asked, ...(await inlineRequests(inline))]
      : undefined;
    const mechanism = await mechanismFor(choice, jid, password);
    beginSasl(stream, choice.name, mechanism, requests);
    const success = await finishSasl(stream, mechanism, jid).catch((error: unknown) => {
      throw error instanceof Refusal ? afterRefusal(error, choice, context) : error;
    });

    const { learnt, notice } = factsToRemember(choice, context);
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

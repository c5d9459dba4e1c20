/** Signing in with the password: choosing the mechanism and channel binding, and interpreting a refusal. */
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { BindingType, KnownServer } from '../../model/sign-in/connection';
import type { Jid } from '../../stanza/addresses/jid';
import { bindingRecord, STRENGTH, type Channel } from './channel-binding';
import type { Offer } from './offer';
import { prepare, refuseChallenge, StartOver, type Mechanism, type Refusal } from './sasl';
import { scram, type ScramOptions } from './scram';

/** Best first. */
const SCRAMS = [
  { name: 'SCRAM-SHA-256', hash: 'sha256' },
  { name: 'SCRAM-SHA-1', hash: 'sha1' },
] as const;

/** Prosody's and ejabberd's error texts for a wrong proof. Both have checked the binding by then. */
const WRONG_PROOF = /response provided by the client doesn't match|invalid username or password/i;

export interface SignInContext {
  jid: Jid;
  offer: Offer;
  channel: Channel;
  known: KnownServer;
  /** The channel binding types that the server has refused with this certificate. */
  refused: string[];
  allowPlain?: boolean;
  allowUnbound?: boolean;
}

export interface Choice {
  name: string;
  binding: BindingType | 'none';
  /** Absent for PLAIN. */
  scram?: ScramOptions & { hash: 'sha1' | 'sha256' };
}

/** Throws if the best that is on offer needs the user's consent. */
export function choose(context: SignInContext): Choice {
  const { jid, known, allowPlain, allowUnbound } = context;
  const choice = chooseScram(context) ?? choosePlain(context);
  const isAgreed = allowUnbound === true || (allowPlain === true && !choice.scram);
  if (isAgreed || STRENGTH[choice.binding] >= STRENGTH[known.binding?.type ?? 'none'])
    return choice;
  throw new NatterError(
    'binding-lost',
    t(
      '{0} used to prove that nobody is between it and Natter (channel binding), and now it cannot. Someone may be intercepting the connection, so Natter did not sign in as {1}.',
      jid.domain,
      jid.bare.toString(),
    ),
  );
}

function chooseScram({ offer, channel, known, refused }: SignInContext): Choice | undefined {
  const { mechanisms, bindings, isSasl2 } = offer;
  const plus = SCRAMS.find(({ name }) => mechanisms.includes(`${name}-PLUS`));
  // SASL2 requires the list of bindings, so stripping it does not turn binding off. Older servers have none.
  const [type, data] =
    [...channel.bindings].find(
      ([one]) => (bindings?.includes(one) ?? isSasl2) && !refused.includes(one),
    ) ?? [];
  if (plus && type && data) {
    const options = { hash: plus.hash, flag: `p=${type}`, data, offer };
    return { name: `${plus.name}-PLUS`, binding: type, scram: options };
  }

  const unbound = SCRAMS.find(({ name }) => mechanisms.includes(name));
  const seesNoBinding = !bindings && !mechanisms.some((name) => name.endsWith('-PLUS'));
  // "y" lets a server that did offer binding notice that its offer was stripped. Over a WebSocket,
  // ejabberd refuses it though it offers none.
  const isRefused = known.binding?.type === 'none' || refused.length > 0 || channel.isWebSocket;
  const flag = seesNoBinding && !isRefused ? 'y' : 'n';
  return (
    unbound && { name: unbound.name, binding: 'none', scram: { hash: unbound.hash, flag, offer } }
  );
}

function choosePlain({ jid, offer, known, refused, allowPlain }: SignInContext): Choice {
  if (!offer.mechanisms.includes('PLAIN')) {
    throw new NatterError(
      'unsafe-server',
      t(
        '{0} offers no way to sign in with a password that Natter knows. Ask its administrator to turn on SCRAM.',
        jid.domain,
      ),
    );
  }
  // A server that has refused a binding spoke SCRAM a moment ago.
  if (!allowPlain && (known.hasUsedScram ?? refused.length > 0)) {
    throw new NatterError(
      'plain-password',
      t(
        '{0} now asks for the password of {1} itself (PLAIN), where a proof of it (SCRAM) used to be enough. An impostor would do that, so Natter did not send it.',
        jid.domain,
        jid.bare.toString(),
      ),
    );
  }
  return { name: 'PLAIN', binding: 'none' };
}

export async function mechanismFor(choice: Choice, jid: Jid, typed: string): Promise<Mechanism> {
  const user = await prepare(jid.local ?? '', 'address');
  const password = await prepare(typed, 'password');
  return choice.scram
    ? scram(choice.scram.hash, user, password, undefined, choice.scram)
    : { first: `\0${user}\0${password}`, respond: refuseChallenge, finish: () => undefined };
}

/** Returns the refusal or, if the channel binding may be its cause, a `StartOver` to try a weaker one. */
export function afterRefusal(
  refusal: Refusal,
  choice: Choice,
  { known, channel, refused }: SignInContext,
): Error {
  const { condition, text, isAfterResponse } = refusal;
  if (!choice.scram || choice.scram.flag === 'n') return refusal;
  const namesBinding = condition === 'malformed-request' || /binding/i.test(text);
  // Where no binding was offered, a refusal without a reason is about the password.
  const isVague =
    choice.binding !== 'none' &&
    condition === 'not-authorized' &&
    isAfterResponse &&
    !WRONG_PROOF.test(text);
  const hasWorkedHere =
    known.binding?.type === choice.binding && known.binding.certificate === channel.certificate;
  if (!namesBinding && (!isVague || hasWorkedHere)) return refusal;
  const reason = `The server refused ${choice.name} with the channel binding ${choice.binding}.`;
  return new StartOver(reason, [...refused, choice.binding]);
}

/** What a successful sign-in showed about the server, and a notice if the user has not been warned yet. */
export function factsToRemember(
  choice: Choice,
  { jid, offer, channel, known, refused }: SignInContext,
): { learnt: KnownServer; notice: string | undefined } {
  const { binding: type } = choice;
  const isDowngraded =
    type === 'none'
      ? refused.length > 0 || (!!choice.scram && offer.bindings !== undefined)
      : refused.length > 0 && type === 'tls-server-end-point';
  // Nothing is recorded for a server that offers no binding, so it keeps getting the flag "y".
  const isNoted = type !== 'none' || isDowngraded || known.binding?.type === 'none';
  const learnt = {
    hasUsedScram: !!choice.scram || known.hasUsedScram === true,
    binding: isNoted ? bindingRecord(type, channel) : undefined,
  };
  if (!isDowngraded || known.binding?.type === type) return { learnt, notice: undefined };
  // The editor shows only a notification's first line until it is opened.
  const notice =
    type === 'none'
      ? t(
          'Natter cannot rule out that someone is between you and {0}. Usually that is just a proxy that ends TLS for the server, so that the sign-in cannot be tied to the connection (channel binding). The connection is still encrypted and its certificate checked, but Natter would not notice an interceptor who has a certificate that you trust.',
          jid.domain,
        )
      : t(
          "Natter cannot rule out that someone is between you and {0}. Usually that is just a proxy that ends TLS for the server, so that the sign-in can be tied only to the server's certificate (channel binding). The connection is still encrypted, but Natter would not notice an interceptor who has that certificate's key.",
          jid.domain,
        );
  return { learnt, notice };
}

import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { NatterError } from '../../model/problem';
import type { Jid } from '../../stanza/addresses/jid';
import { xml, type Element } from '../../stanza/xml/element';
import { Acks, ACKS_NS, enableRequest, offersAcks } from '../acks';
import type { Dialler } from '../network/dialler';
import { TcpLink } from '../network/link';
import type { Stream } from '../stream';
import type { Attempt, Authenticator, Inline } from './authenticator';
import {
  bind,
  BIND2_NS,
  bindRequest,
  boundIn,
  keepsOfflineMessages,
  mayKeepOfflineMessages,
  spelledAs,
} from './bind';
import type { Channel } from './channel-binding';
import { SASL2_NS } from './sasl';
import type { TokenSecret } from './tokens';

const TLS_NS = 'urn:ietf:params:xml:ns:xmpp-tls';
const LIMITS_NS = 'urn:xmpp:stream-limits:0';

/** A stream that is encrypted, authenticated and ready for stanzas. */
export interface Login {
  stream: Stream;
  /** With the resource that the server gave. */
  jid: Jid;
  /** What the server offered after authentication. */
  features: Element;
  acks: Acks | undefined;
  maxStanzaBytes: number;
}

export interface LoginRequest extends Attempt {
  jid: Jid;
  authenticator: Authenticator;
  /** Sign in with the password, even if there is a token. */
  checkPassword?: boolean;
  /** Resolves when all that was received so far is on disk, and rejects if it is not. */
  stored: () => Promise<void>;
  /** A login whose link broke. If the server still has its session, that is resumed. */
  previous: Login | undefined;
}

/** TLS, then authentication, then the rest. A server cannot change this order. */
export async function login(
  stream: Stream,
  request: LoginRequest,
  dialler: Dialler,
): Promise<Login> {
  const { jid, password, previous, authenticator } = request;
  const held = await authenticator.tokens.for(password);
  const token = request.checkPassword || request.register ? undefined : held;
  const channel = await encrypt(stream, jid, dialler);
  const success = await authenticator.signIn(stream, channel, request, token, (inline) =>
    inlineRequests(stream, request, inline),
  );

  const answer = answerAboutAcks(success);
  if (answer && previous?.acks?.canResume && previous.acks.takeResumption(stream, answer))
    return { ...previous, stream };

  const isSasl2 = success.getNS() === SASL2_NS;
  const features = await (isSasl2 ? stream.features() : stream.open());
  if (isSasl2)
    await authenticator.memory.learn({ keepsOfflineMessages: keepsOfflineMessages(features) });

  let bound = boundIn(success, jid);
  if (!bound) {
    if (previous?.acks?.canResume && offersAcks(features) && (await previous.acks.resume(stream)))
      return { ...previous, stream };
    bound = await bind(stream, features, jid);
  }

  const acks = new Acks(stream, request.stored);
  const enabled = answerAboutAcks(success.getChild('bound', BIND2_NS));
  const hasAcks = enabled
    ? acks.takeEnabled(enabled)
    : offersAcks(features) && (await acks.enable());
  const stated = features.getChild('limits', LIMITS_NS)?.getChild('max-bytes', LIMITS_NS);
  return {
    stream,
    jid: spelledAs(jid, bound),
    features,
    acks: hasAcks ? acks : undefined,
    maxStanzaBytes: Number(stated?.getText()) || LIMITS.outgoingStanzaBytes,
  };
}

/** Makes the server invalidate a token, and then closes the stream. */
export async function invalidate(
  stream: Stream,
  { jid, authenticator }: Pick<LoginRequest, 'jid' | 'authenticator'>,
  token: TokenSecret,
  dialler: Dialler,
): Promise<void> {
  await authenticator.invalidate(stream, await encrypt(stream, jid, dialler), token);
  await stream.close(new NatterError('closed', t('The connection was closed.')));
}

/** A server binds only if it does not resume, so both are asked for at once. */
async function inlineRequests(
  stream: Stream,
  { jid, previous, authenticator }: LoginRequest,
  inline: Inline,
): Promise<Element[]> {
  const acks = previous?.acks?.canResume ? previous.acks : undefined;
  // Binding now would end the session that can be resumed a moment later.
  if (acks && !inline.resume) return [];
  const { known } = authenticator.memory;
  const mayBind =
    inline.isOnlyWay || (known.keepsOfflineMessages ?? mayKeepOfflineMessages(stream));
  return [
    ...(acks ? [await acks.resumeRequest()] : []),
    ...(inline.bind && mayBind
      ? [bindRequest(jid, inline.acks ? enableRequest() : undefined)]
      : []),
  ];
}

function answerAboutAcks(parent: Element | undefined): Element | undefined {
  return parent?.getChildElements().find((child) => child.getNS() === ACKS_NS);
}

async function encrypt(stream: Stream, jid: Jid, dialler: Dialler): Promise<Channel> {
  const { link } = stream;
  if (link.channel) return link.channel;
  if ((await stream.open()).getChild('starttls', TLS_NS) && link instanceof TcpLink) {
    stream.write(xml('starttls', { xmlns: TLS_NS }));
    const answer = await stream.next((element) => element.getNS() === TLS_NS);
    if (answer.name === 'proceed') return link.startTls(jid.asciiDomain, dialler);
  }
  throw new NatterError(
    'no-tls',
    t(
      '{0} offers no encryption (TLS), so Natter did not send your password. Ask its administrator to turn TLS on.',
      jid.domain,
    ),
  );
}

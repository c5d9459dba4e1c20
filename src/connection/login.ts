import { randomUUID } from 'node:crypto';
import { t } from '../model/l10n';
import { LIMITS } from '../model/limits';
import { NatterError } from '../model/problem';
import { CLIENT_NS, xml, type Element } from '../stanza/element';
import { Jid } from '../stanza/jid';
import { Acks, offersAcks } from './acks';
import type { Dialler } from './dialler';
import { TcpLink } from './link';
import { register } from './registration';
import { authenticate, chooseMechanism, type ScramMemory } from './sasl';
import type { Stream } from './stream';

const TLS_NS = 'urn:ietf:params:xml:ns:xmpp-tls';
const BIND_NS = 'urn:ietf:params:xml:ns:xmpp-bind';
const SESSION_NS = 'urn:ietf:params:xml:ns:xmpp-session';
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

export interface LoginRequest {
  jid: Jid;
  password: string;
  /** Creates the account first. */
  register?: boolean;
  allowPlain?: boolean;
  scram?: ScramMemory;
  /** Resolves when all that was received so far is on disk, and rejects if it is not. */
  stored: () => Promise<void>;
  /** A login whose link broke. If the server still has its session, that goes on. */
  previous: Login | undefined;
}

/** TLS, then authentication, then the rest. No server can talk it into another order. */
export async function login(
  stream: Stream,
  request: LoginRequest,
  dialler: Dialler,
): Promise<Login> {
  const { jid, password, previous, scram } = request;
  let features = await stream.open();
  if (!stream.link.secure) {
    await startTls(stream, features, jid, dialler);
    features = await stream.open();
  }
  // Before registering, since that sends the password too.
  const mechanism = chooseMechanism(features, jid, request.allowPlain === true || !scram?.get());
  if (request.register) await register(stream, features, jid.bare, password);
  await authenticate(stream, mechanism, jid.bare, password);
  await scram?.set(mechanism.name !== 'PLAIN' || scram.get());
  features = await stream.open();

  if (previous?.acks?.canResume && offersAcks(features) && (await previous.acks.resume(stream))) {
    return { ...previous, stream };
  }

  const bound = await bind(stream, jid);
  const session = features.getChild('session', SESSION_NS);
  if (session && !session.getChild('optional', SESSION_NS)) {
    await set(stream, xml('session', { xmlns: SESSION_NS }));
  }
  const acks = new Acks(stream, request.stored);
  const stated = features.getChild('limits', LIMITS_NS)?.getChild('max-bytes', LIMITS_NS);
  return {
    stream,
    jid: bound,
    features,
    acks: offersAcks(features) && (await acks.enable()) ? acks : undefined,
    maxStanzaBytes: Number(stated?.getText()) || LIMITS.outgoingStanzaBytes,
  };
}

async function startTls(
  stream: Stream,
  features: Element,
  jid: Jid,
  dialler: Dialler,
): Promise<void> {
  if (features.getChild('starttls', TLS_NS) && stream.link instanceof TcpLink) {
    stream.write(xml('starttls', { xmlns: TLS_NS }));
    const answer = await stream.next((element) => element.getNS() === TLS_NS);
    if (answer.name === 'proceed') return stream.link.startTls(jid.asciiDomain, dialler);
  }
  throw new NatterError(
    'no-tls',
    t(
      '{0} offers no encryption (TLS), so Natter did not send your password. Ask its administrator to turn TLS on.',
      jid.domain,
    ),
  );
}

async function bind(stream: Stream, jid: Jid): Promise<Jid> {
  const reply = await set(
    stream,
    xml('bind', { xmlns: BIND_NS }, xml('resource', {}, jid.resource)),
  );
  const bound = Jid.fromWire(reply.getChild('bind', BIND_NS)?.getChild('jid', BIND_NS)?.getText());
  if (reply.attrs.type === 'result' && bound) return bound;
  throw new NatterError(
    'unreachable',
    t(
      '{0} took the password but refused a session. Too many devices may be signed in.',
      jid.domain,
    ),
  );
}

function set(stream: Stream, payload: Element): Promise<Element> {
  const id = randomUUID();
  stream.write(xml('iq', { xmlns: CLIENT_NS, type: 'set', id }, payload));
  return stream.next((element) => element.is('iq', CLIENT_NS) && element.attrs.id === id);
}

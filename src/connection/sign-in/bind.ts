/** Getting a resource: by RFC 6120 (section 7), or along with authentication by XEP-0386 (Bind 2, version 1.1). */
import { randomUUID } from 'node:crypto';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { Jid } from '../../stanza/addresses/jid';
import { foldAddress } from '../../stanza/addresses/jid-folding';
import { CLIENT_NS, xml, type Element } from '../../stanza/xml/element';
import type { Stream } from '../stream';
import { SASL2_NS } from './sasl';

export const BIND2_NS = 'urn:xmpp:bind:0';
const BIND_NS = 'urn:ietf:params:xml:ns:xmpp-bind';
const SESSION_NS = 'urn:ietf:params:xml:ns:xmpp-session';
const CAPS_NS = 'http://jabber.org/protocol/caps';

/**
 * Bind 2 tells a server to discard the user's offline messages, on the grounds that the archive has
 * them. The archive does not have them all, but ejabberd discards them anyway. Prosody delivers them. A
 * server names its software only after authentication.
 */
export function keepsOfflineMessages(features: Element): boolean {
  return /^https?:\/\/prosody\.im\/?$/.test(features.getChild('c', CAPS_NS)?.attrs.node ?? '');
}

/** A guess until the server names its software: Prosody's stream ids are UUIDs, and ejabberd's are numbers. */
export function mayKeepOfflineMessages({ id = '' }: Stream): boolean {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(id);
}

/** The server uses the tag as the resource's prefix. */
export function bindRequest({ resource }: Jid, inline: Element | undefined): Element {
  return xml('bind', { xmlns: BIND2_NS }, xml('tag', {}, resource), inline);
}

/** The full address, if the server has bound one along with authentication. */
export function boundIn(success: Element, asked: Jid): Jid | undefined {
  if (!success.getChild('bound', BIND2_NS)) return undefined;
  const jid = Jid.fromWire(
    success.getChild('authorization-identifier', SASL2_NS)?.getText().trim(),
  );
  if (jid?.resource === undefined) throw refused(asked);
  return jid;
}

export async function bind(stream: Stream, features: Element, jid: Jid): Promise<Jid> {
  const reply = await set(
    stream,
    xml('bind', { xmlns: BIND_NS }, xml('resource', {}, jid.resource)),
  );
  const bound = Jid.fromWire(reply.getChild('bind', BIND_NS)?.getChild('jid', BIND_NS)?.getText());
  if (reply.attrs.type !== 'result' || !bound) throw refused(jid);
  const session = features.getChild('session', SESSION_NS);
  if (session && !session.getChild('optional', SESSION_NS)) {
    await set(stream, xml('session', { xmlns: SESSION_NS }));
  }
  return bound;
}

/** Prosody binds `weiß@` as `weiss@`, but what is stored for the account has the user's spelling. */
export function spelledAs(asked: Jid, bound: Jid): Jid {
  const own = asked.bare.toString();
  if (foldAddress(own) !== foldAddress(bound.bare.toString())) return bound;
  return Jid.fromWire(`${own}/${bound.resource ?? ''}`) ?? bound;
}

function refused({ domain }: Jid): NatterError {
  return new NatterError(
    'unreachable',
    t('{0} took the password but refused a session. Too many devices may be signed in.', domain),
  );
}

function set(stream: Stream, payload: Element): Promise<Element> {
  const id = randomUUID();
  stream.write(xml('iq', { xmlns: CLIENT_NS, type: 'set', id }, payload));
  return stream.next((element) => element.is('iq', CLIENT_NS) && element.attrs.id === id);
}

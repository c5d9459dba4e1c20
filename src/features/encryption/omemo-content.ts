/** Which parts of an outgoing message are encrypted. With XEP-0420, version 0.5. */
import { randomBytes, randomInt } from 'node:crypto';
import type { Jid } from '../../stanza/addresses/jid';
import { CHAT_STATES_NS, Message } from '../../stanza/message';
import { ROOM_USER_NS } from '../../stanza/room-user-message';
import { CLIENT_NS, clone, serialize, xml, type Element } from '../../stanza/xml/element';
import type { Envelope } from '../envelope';
import { HINTS_NS } from '../hints';
import { SID_NS } from '../message-ids';
import { FALLBACK_NS, REPLY_NS, THREAD_NS } from '../namespaces';
import { OCCUPANT_ID_NS } from '../rooms/info';

export const SCE_NS = 'urn:xmpp:sce:1';
export const EME_NS = 'urn:xmpp:eme:0';
/** Natter's own element, which repeats inside the encryption what a server could change outside it. */
export const STANZA_NS = 'urn:natter:stanza:0';

export type Inside = NonNullable<Envelope['inside']>;

/** Elements meant for servers. They are ignored inside encrypted content. */
const ROUTING = [
  SID_NS,
  HINTS_NS,
  OCCUPANT_ID_NS,
  ROOM_USER_NS,
  'urn:xmpp:carbons:2',
  'urn:xmpp:delay',
  'jabber:x:delay',
];
/** These elements reveal no content, and are also sent in clear when they are alone. */
const SIGNALS: [name: string | undefined, namespace: string][] = [
  [undefined, CHAT_STATES_NS],
  ['request', 'urn:xmpp:receipts'],
  ['markable', 'urn:xmpp:chat-markers:0'],
];
export const REACTIONS_NS = 'urn:xmpp:reactions:0';
/** Legacy OMEMO encrypts only the body, so these elements must be sent in clear beside it. */
const REFERENCES = [
  REPLY_NS,
  THREAD_NS,
  REACTIONS_NS,
  'urn:xmpp:message-correct:0',
  'urn:xmpp:message-retract:1',
  'urn:xmpp:fasten:0',
  'urn:xmpp:styling:0',
];

const isIn = (namespaces: string[], child: Element): boolean =>
  namespaces.includes(child.getNS() ?? '');
export const isRouting = (child: Element): boolean => isIn(ROUTING, child);
const isSignal = (child: Element): boolean =>
  SIGNALS.some(([name = child.name, namespace]) => child.is(name, namespace));
const isReference = (child: Element): boolean =>
  isIn(REFERENCES, child) || child.is('thread', CLIENT_NS);

function rebuilt({ element }: Message, children: Element[]): Message {
  return Message.from(xml('message', { ...element.attrs, xmlns: CLIENT_NS }, children.map(clone)));
}

function select(message: Message, ...tests: ((child: Element) => boolean)[]): Element[] {
  return message.element.getChildElements().filter((child) => tests.some((test) => test(child)));
}

/** The part of a message that stays in clear. A fallback element is only a pair of offsets. */
export function outerMessage(message: Message, hasLegacy: boolean): Message {
  const isForLegacy = (child: Element): boolean =>
    hasLegacy && (isReference(child) || isIn([FALLBACK_NS], child));
  return rebuilt(message, select(message, isRouting, isSignal, isForLegacy));
}

/** Whether the message can be sent at all with legacy OMEMO. */
export function suitsLegacy(message: Message): boolean {
  return !!message.body || message.child('reactions', REACTIONS_NS) !== undefined;
}

export function writeEnvelope(message: Message, from: Jid, inside: Inside): Buffer {
  const { id, type, to } = message;
  const stanza = xml('stanza', {
    xmlns: STANZA_NS,
    id,
    type,
    to: to?.toString(),
    at: inside.writtenAt?.toString(),
    about: inside.targetOriginId,
  });
  // `<stanza/>` goes inside the content, since some clients refuse an affix that they do not know.
  const content = xml('content', {}, select(message, (one) => !isRouting(one)).map(clone), stanza);
  const length = Math.max(200 - Buffer.byteLength(message.body ?? ''), 0) + randomInt(1, 201);
  const envelope = xml(
    'envelope',
    { xmlns: SCE_NS },
    content,
    xml('rpad', {}, randomBytes(length).toString('base64').slice(0, length)),
    xml('from', { jid: from.toString() }),
    xml('to', { jid: to?.bare.toString() }),
  );
  return Buffer.from(serialize(envelope));
}

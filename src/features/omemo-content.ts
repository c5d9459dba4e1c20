/** Which of a message's parts go inside the encryption, and which are believed from outside it. With XEP-0420, version 0.5. */
import { randomBytes, randomInt } from 'node:crypto';
import { CLIENT_NS, clone, serialize, xml, type Element } from '../stanza/element';
import { Jid } from '../stanza/jid';
import { CHAT_STATES_NS, Message } from '../stanza/message';
import { parseXml } from '../stanza/parse-xml';
import { ROOM_USER_NS } from '../stanza/room-user-message';
import { HINTS_NS } from './hints';
import { SID_NS } from './message-ids';
import { FALLBACK_NS, REPLY_NS } from './replies';
import { OCCUPANT_ID_NS } from './room-info';

const NS = 'urn:xmpp:sce:1';
export const EME_NS = 'urn:xmpp:eme:0';

/** For servers. These are never believed from inside. */
const ROUTING = [
  SID_NS,
  HINTS_NS,
  OCCUPANT_ID_NS,
  ROOM_USER_NS,
  'urn:xmpp:carbons:2',
  'urn:xmpp:delay',
];
/** These say nothing of the content, and go in clear by themselves too. */
const SIGNALS: [name: string | undefined, namespace: string][] = [
  [undefined, CHAT_STATES_NS],
  ['request', 'urn:xmpp:receipts'],
  ['markable', 'urn:xmpp:chat-markers:0'],
];
const REACTIONS_NS = 'urn:xmpp:reactions:0';
/** The older version encrypts the body alone, so what it refers to must stand beside it. */
const REFERENCES = [
  REPLY_NS,
  REACTIONS_NS,
  'urn:xmpp:message-correct:0',
  'urn:xmpp:message-retract:1',
  'urn:xmpp:fasten:0',
  'urn:xmpp:styling:0',
];

const isIn = (namespaces: string[], child: Element): boolean =>
  namespaces.includes(child.getNS() ?? '');
const isRouting = (child: Element): boolean => isIn(ROUTING, child);
const isSignal = (child: Element): boolean =>
  SIGNALS.some(([name = child.name, namespace]) => child.is(name, namespace));
const isReference = (child: Element): boolean =>
  isIn(REFERENCES, child) || child.is('thread', CLIENT_NS);

function rebuilt({ element }: Message, children: Element[]): Message {
  return Message.from(xml('message', { ...element.attrs, xmlns: CLIENT_NS }, children.map(clone)));
}

function keeping(message: Message, ...tests: ((child: Element) => boolean)[]): Element[] {
  return message.element.getChildElements().filter((child) => tests.some((test) => test(child)));
}

/** What stays in clear beside the encryption. A fallback is only a pair of offsets. */
export function shellOf(message: Message, hasLegacy: boolean): Message {
  const isForLegacy = (child: Element): boolean =>
    hasLegacy && (isReference(child) || isIn([FALLBACK_NS], child));
  return rebuilt(message, keeping(message, isRouting, isSignal, isForLegacy));
}

/** Whether the older version has any way to send it. */
export function suitsLegacy(message: Message): boolean {
  return !!message.body || message.child('reactions', REACTIONS_NS) !== undefined;
}

/** For what could not be read, so that nothing beside it is taken for its content. */
export function emptied(message: Message): Message {
  return rebuilt(message, keeping(message, isRouting));
}

export function writeEnvelope(message: Message, from: Jid): Buffer {
  const content = xml('content', {}, keeping(message, (child) => !isRouting(child)).map(clone));
  const length = Math.max(200 - Buffer.byteLength(message.body ?? ''), 0) + randomInt(1, 201);
  const envelope = xml(
    'envelope',
    { xmlns: NS },
    content,
    xml('rpad', {}, randomBytes(length).toString('base64').slice(0, length)),
    xml('from', { jid: from.toString() }),
    xml('to', { jid: message.to?.bare.toString() }),
  );
  return Buffer.from(serialize(envelope));
}

/** Throws if it was written by, or for, someone else than the stanza says. */
export function fromEnvelope(
  message: Message,
  plain: Buffer,
  expected: { from: string; to: string[] },
): Message {
  const envelope = parseXml(plain.toString());
  const [from, to] = ['from', 'to'].map((name) => envelope.getChild(name, NS));
  const names = (affix: Element, addresses: string[]): boolean =>
    addresses.includes(Jid.fromWire(affix.attrs.jid)?.bare.toString() ?? '');
  const isAddressed = to ? names(to, expected.to) : !message.isGroupchat;
  if (!envelope.is('envelope', NS) || (from && !names(from, [expected.from])) || !isAddressed)
    throw new Error('It was written by, or for, someone else.');
  const inside = envelope.getChild('content', NS)?.getChildElements() ?? [];
  return rebuilt(message, [
    ...inside.filter((child) => !isRouting(child)),
    ...keeping(message, isRouting, isSignal),
  ]);
}

/** A fallback in clear could cut any words out of the body, so a reply's quote is found in the text. */
export function fromBody(message: Message, plain: Buffer): Message {
  const result = rebuilt(message, keeping(message, isRouting, isSignal, isReference));
  const body = (result.body = plain.toString());
  const lines = body.split('\n');
  const quoted = lines.slice(0, lines.findIndex((line) => !line.startsWith('>')) + 1).slice(0, -1);
  if (quoted.length === 0 || !result.child('reply', REPLY_NS)) return result;
  const range = xml('body', { start: '0', end: String(Array.from(quoted.join('\n')).length + 1) });
  return result.append(xml('fallback', { xmlns: FALLBACK_NS, for: REPLY_NS }, range));
}

/** The user's own message, as it comes back from a room with what the room has added. */
export function asReflected(sent: Message, reflection: Message): Message {
  return rebuilt(reflection, [
    ...keeping(sent, (child) => !isRouting(child)),
    ...keeping(reflection, isRouting),
  ]);
}

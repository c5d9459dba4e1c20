/**
 * The one place that decides what is believed of an encrypted stanza. The message that the features see
 * is built anew from what was decrypted. Of the outer stanza it has only what is copied here, field by field.
 */
import { LIMITS } from '../../model/limits';
import { splitOccupant } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { foldAddress } from '../../stanza/addresses/jid-folding';
import { Message } from '../../stanza/message';
import { CLIENT_NS, clone, xml, type Element } from '../../stanza/xml/element';
import { parseXml } from '../../stanza/xml/parse-xml';
import type { Envelope } from '../envelope';
import { FALLBACK_NS, REPLY_NS } from '../namespaces';
import { isRouting, REACTIONS_NS, SCE_NS, STANZA_NS } from './omemo-content';

/** The fields that take the place of an envelope's own. */
export type Accepted = Pick<Envelope, 'message'> &
  Partial<Pick<Envelope, 'ids' | 'inside' | 'conversation' | 'sender'>>;

const REQUESTS = [
  ['request', 'urn:xmpp:receipts'],
  ['markable', 'urn:xmpp:chat-markers:0'],
] as const;
const CORRECTION_NS = 'urn:xmpp:message-correct:0';
const RETRACTION_NS = 'urn:xmpp:message-retract:1';
/** What clients write beside a retraction, for those that know none. */
const RETRACTION_WORDS =
  /^.{0,40}\b(retract|retracted|took back)\b.{0,40}\bmessage\b.{0,40}\bclient\b.{0,40}$/i;

/** With nothing in it but its addresses and its id. For what cannot be read, that is all. */
export function emptied({ element, isGroupchat }: Message): Message {
  const { from, to, id } = element.attrs;
  const type = isGroupchat ? 'groupchat' : 'chat';
  return new Message(xml('message', { xmlns: CLIENT_NS, from, to, id, type }));
}

/** Typing and the wish for a receipt or a marker say nothing of the content, and may stand outside. */
function holding(outer: Message, content: Element[]): Message {
  const message = emptied(outer).append(...content.filter((one) => !isRouting(one)).map(clone));
  message.chatState ??= outer.chatState;
  for (const [name, xmlns] of REQUESTS) {
    if (outer.child(name, xmlns) && !message.child(name, xmlns))
      message.append(xml(name, { xmlns }));
  }
  return message;
}

/** The user's own message, in place of whatever has come back for it. */
export function fromSent(outer: Message, sent: Message): Accepted {
  return { message: holding(outer, sent.element.getChildElements()) };
}

/** For the newer version. Throws if it was written by, or for, someone else than the stanza says. */
export function fromEnvelope(outer: Envelope, plain: Buffer, writer: string, own: Jid): Accepted {
  const envelope = parseXml(plain.toString());
  const [from, to] = ['from', 'to'].map((name) => envelope.getChild(name, SCE_NS));
  // The writer may have another spelling of the same address.
  const names = (affix: Element, addresses: string[]): boolean =>
    addresses
      .map(foldAddress)
      .includes(foldAddress(Jid.fromWire(affix.attrs.jid)?.bare.toString() ?? ''));
  const [other, nick] = splitOccupant(outer.conversation);
  const isToOther = outer.inRoom !== undefined || outer.direction === 'out';
  const readers = isToOther ? [other] : [own.toString(), ...(nick === undefined ? [] : [other])];
  const isAddressed = to ? names(to, readers) : !outer.inRoom;
  if (!envelope.is('envelope', SCE_NS) || (from && !names(from, [writer])) || !isAddressed)
    throw new Error('It was written by, or for, someone else.');

  const content = envelope.getChild('content', SCE_NS)?.getChildElements() ?? [];
  const stanza = content.find((one) => one.is('stanza', STANZA_NS));
  const message = holding(
    outer.message,
    content.filter((one) => one !== stanza),
  );
  return stanza ? { message, ...readStanza(stanza, outer, writer) } : { message };
}

/** What Natter repeats inside counts instead of what stands outside. */
function readStanza(
  { attrs }: Element,
  outer: Envelope,
  writer: string,
): Omit<Accepted, 'message'> {
  const { id, type, at, about } = attrs;
  const to = Jid.fromWire(attrs.to);
  if (
    !id ||
    id.length > LIMITS.idLength ||
    !to ||
    (type === 'groupchat') !== (outer.inRoom !== undefined)
  )
    throw new Error('It was written for another conversation.');
  const writtenAt = /^\d{1,14}$/.test(at ?? '') ? Number(at) : undefined;
  const accepted = {
    ids: { id, originId: id, stanzaId: outer.ids.stanzaId },
    inside: { writtenAt, targetOriginId: about },
  };
  if (outer.inRoom) return accepted;
  if (outer.direction === 'out') return { ...accepted, conversation: to.toString() };
  return to.isBare ? { ...accepted, conversation: writer, sender: writer } : accepted;
}

/** For the older version, which encrypts the text alone. What that refers to has to be taken from outside. */
export function fromBody({ message: outer }: Envelope, plain: Buffer): Accepted {
  const body = plain.toString();
  const lines = body.split('\n');
  const quoteLines = Math.max(
    lines.findIndex((line) => !line.startsWith('>')),
    0,
  );
  const quote = lines.slice(0, quoteLines).join('\n');
  const words = lines.slice(quoteLines).join('\n');
  const reference = (
    name: string,
    xmlns: string,
    id = outer.child(name, xmlns)?.attrs.id,
  ): Element[] => (id ? [xml(name, { xmlns, id })] : []);

  // These two make the text count for nothing, so the text must agree.
  const older = outer.child('apply-to', 'urn:xmpp:fasten:0');
  const olderId = older?.getChild('retract', 'urn:xmpp:message-retract:0') && older.attrs.id;
  const retraction = RETRACTION_WORDS.test(body)
    ? reference('retract', RETRACTION_NS, olderId)
    : [];
  const reactions = /\p{L}/u.test(words) ? [] : reference('reactions', REACTIONS_NS);
  for (const reaction of outer
    .child('reactions', REACTIONS_NS)
    ?.getChildren('reaction', REACTIONS_NS) ?? []) {
    if (words.includes(reaction.getText().trim()))
      reactions[0]?.append(xml('reaction', {}, reaction.getText()));
  }

  // A fallback in clear could cut any words out of the body, so a reply's quote is found in the text.
  const reply = reference('reply', REPLY_NS);
  const range = xml('body', { start: '0', end: String(Array.from(quote).length + 1) });
  const hasQuote = reply.length > 0 && quote !== '' && quote.length <= LIMITS.quoteLength;
  const message = holding(outer, [
    ...retraction,
    ...reactions.filter(({ children }) => children.length > 0),
    ...reference('replace', CORRECTION_NS),
    ...reply,
    ...(hasQuote ? [xml('fallback', { xmlns: FALLBACK_NS, for: REPLY_NS }, range)] : []),
  ]);
  message.body = body;
  message.thread = outer.thread;
  if (outer.thread !== undefined) message.parentThread = outer.parentThread;
  return { message };
}

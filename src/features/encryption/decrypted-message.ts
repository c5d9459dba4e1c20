/**
 * The one place that decides which parts of an encrypted stanza are trusted. The features see a new message
 * built from the decrypted content. Of the outer stanza it has only the fields that are copied here.
 */
import { LIMITS } from '../../model/limits';
import { splitOccupant } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { foldAddress } from '../../stanza/addresses/jid-folding';
import { Message } from '../../stanza/message';
import { CLIENT_NS, clone, xml, type Element } from '../../stanza/xml/element';
import { parseXml } from '../../stanza/xml/parse-xml';
import type { Envelope } from '../envelope';
import { FALLBACK_NS, REPLY_NS, THREAD_NS } from '../namespaces';
import { isRouting, REACTIONS_NS, SCE_NS, STANZA_NS } from './omemo-content';

/** The fields that replace an envelope's own after decryption. */
export type Accepted = Pick<Envelope, 'message'> &
  Partial<Pick<Envelope, 'ids' | 'inside' | 'conversation' | 'sender'>>;

const REQUESTS = [
  ['request', 'urn:xmpp:receipts'],
  ['markable', 'urn:xmpp:chat-markers:0'],
] as const;
const CORRECTION_NS = 'urn:xmpp:message-correct:0';
const RETRACTION_NS = 'urn:xmpp:message-retract:1';
/** The fallback text that clients send with a retraction. */
const RETRACTION_WORDS =
  /^.{0,40}\b(retract|retracted|took back)\b.{0,40}\bmessage\b.{0,40}\bclient\b.{0,40}$/i;

/** Copies only the addresses and the id. A message that cannot be decrypted is reduced to this. */
export function emptyCopy({ element, isGroupchat }: Message): Message {
  const { from, to, id } = element.attrs;
  const type = isGroupchat ? 'groupchat' : 'chat';
  return new Message(xml('message', { xmlns: CLIENT_NS, from, to, id, type }));
}

/** Chat states and requests for a receipt or marker reveal no content, so they are accepted unencrypted. */
function withContent(outer: Message, content: Element[]): Message {
  const message = emptyCopy(outer).append(...content.filter((one) => !isRouting(one)).map(clone));
  message.chatState ??= outer.chatState;
  for (const [name, xmlns] of REQUESTS) {
    if (outer.child(name, xmlns) && !message.child(name, xmlns))
      message.append(xml(name, { xmlns }));
  }
  return message;
}

/** Replaces an echo's content with the message that the user sent. */
export function fromSent(outer: Message, sent: Message): Accepted {
  return { message: withContent(outer, sent.element.getChildElements()) };
}

/** For OMEMO 2. Throws if the encrypted envelope names another sender or recipient than the stanza does. */
export function fromEnvelope(outer: Envelope, plain: Buffer, writer: string, own: Jid): Accepted {
  const envelope = parseXml(plain.toString());
  const [from, to] = ['from', 'to'].map((name) => envelope.getChild(name, SCE_NS));
  // The sender may write the same address in a form that is not folded.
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
  const message = withContent(
    outer.message,
    content.filter((one) => one !== stanza),
  );
  return stanza ? { message, ...readStanza(stanza, outer, writer) } : { message };
}

/** The values that Natter repeats inside the encryption override those of the outer stanza. */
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

/** For legacy OMEMO, which encrypts only the body. References must be taken from the outer stanza. */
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

  // A retraction or a reaction hides the body, so each is accepted only if the decrypted body matches it.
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

  // A forged fallback range could cut any words from the body, so a reply's quote is found in the text.
  const reply = reference('reply', REPLY_NS);
  const range = xml('body', { start: '0', end: String(Array.from(quote).length + 1) });
  const hasQuote = reply.length > 0 && quote !== '' && quote.length <= LIMITS.quoteLength;
  const mark = outer.child('in-thread', THREAD_NS)?.attrs;
  const message = withContent(outer, [
    ...retraction,
    ...reactions.filter(({ children }) => children.length > 0),
    ...reference('replace', CORRECTION_NS),
    ...reply,
    ...(mark ? [xml('in-thread', { xmlns: THREAD_NS, root: mark.root, shown: mark.shown })] : []),
    ...(hasQuote ? [xml('fallback', { xmlns: FALLBACK_NS, for: REPLY_NS }, range)] : []),
  ]);
  message.body = body;
  message.thread = outer.thread;
  if (outer.thread !== undefined) message.parentThread = outer.parentThread;
  return { message };
}

/** XEP-0461 Message Replies, version 0.2, with XEP-0428 Fallback Indication. */
import { child } from '../stanza/child';
import { xml } from '../stanza/element';
import type { Message } from '../stanza/message';
import { STAGES } from './envelope';
import type { FeatureContext } from './feature';
import { REFERENCE_NS } from './mentions';

export const REPLY_NS = 'urn:xmpp:reply:0';
export const FALLBACK_NS = 'urn:xmpp:fallback:0';

/** How much of a message is quoted for clients that know no replies. */
const QUOTED = { lines: 3, characters: 300 };

/** How much of a received quote is kept. */
export const LONGEST_QUOTE = 1000;

/** Mentions count from the start of the body, so those from this offset on move with what precedes them. */
function moveMentions({ element }: Message, from: number, by: number): void {
  for (const reference of element.getChildren('reference', REFERENCE_NS)) {
    const { attrs } = reference;
    if (Number(attrs.begin) >= from) {
      attrs.begin = String(Number(attrs.begin) + by);
      attrs.end = String(Number(attrs.end) + by);
    } else if (Number(attrs.begin) >= from + by) {
      element.remove(reference);
    }
  }
}

/** Takes the quote out of the body, and gives it. Offsets count code points. */
function cutFallback(message: Message): string | undefined {
  const range = message.element
    .getChildren('fallback', FALLBACK_NS)
    .find(({ attrs }) => attrs.for === REPLY_NS)
    ?.getChild('body', FALLBACK_NS)?.attrs;
  const characters = Array.from(range ? (message.body ?? '') : '');
  const [start, end] = [Number(range?.start), Number(range?.end)];
  if (!(start >= 0 && start < end && end <= characters.length)) return undefined;
  const quote = characters.splice(start, end - start).join('');
  // With nothing left there would be no message to show.
  if (characters.join('').trim() === '') return undefined;
  message.body = characters.join('');
  moveMentions(message, end, start - end);
  return quote.replace(/^> ?/gm, '').trim().slice(0, LONGEST_QUOTE);
}

function asQuote(text: string): string {
  const lines = Array.from(text.trim().slice(0, 2 * QUOTED.characters))
    .slice(0, QUOTED.characters)
    .join('')
    .split('\n');
  const kept = lines.slice(0, QUOTED.lines).join('\n');
  return `${(kept.length < text.trim().length ? `${kept}…` : kept).replace(/^/gm, '> ')}\n`;
}

export function replies({ envelopes, advertise }: FeatureContext): void {
  advertise(REPLY_NS);

  envelopes.on(
    'message',
    [child('reply', REPLY_NS)],
    ({ message, details }, { attrs: { id: target } }) => {
      if (target) details.reply = { target, quote: cutFallback(message) };
    },
    STAGES.fallback,
  );

  envelopes.on(
    'leaving',
    ({ item: { reply, body, fileUrl }, message }) => {
      if (!reply) return;
      message.append(xml('reply', { xmlns: REPLY_NS, id: reply.target, to: reply.to }));
      if (reply.quote === '' || fileUrl !== undefined) return;
      const quote = asQuote(reply.quote);
      const { length } = Array.from(quote);
      message.body = quote + body;
      moveMentions(message, 0, length);
      const range = xml('body', { start: '0', end: String(length) });
      message.append(xml('fallback', { xmlns: FALLBACK_NS, for: REPLY_NS }, range));
    },
    // After the mentions, so that it can move them.
    { priority: -1 },
  );
}

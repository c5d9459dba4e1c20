/** XEP-0461 Message Replies, version 0.2, with XEP-0428 Fallback Indication. */
import { LIMITS } from '../../model/limits';
import type { Reply } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { FALLBACK_NS, REPLY_NS } from '../namespaces';
import { moveMentions } from '../notifications/mentions';
import type { Rooms } from '../rooms/rooms';
import { BEFORE_CUTTING, type Fallbacks } from './fallbacks';

/** How much of a message is quoted for clients without reply support. */
const QUOTED = { lines: 3, characters: 300 };

function asQuote(text: string): string {
  const lines = Array.from(text.trim().slice(0, 2 * QUOTED.characters))
    .slice(0, QUOTED.characters)
    .join('')
    .split('\n');
  const kept = lines.slice(0, QUOTED.lines).join('\n');
  return `${(kept.length < text.trim().length ? `${kept}…` : kept).replace(/^/gm, '> ')}\n`;
}

export function replies(
  { envelopes, advertise, connection }: FeatureContext,
  fallbacks: Fallbacks,
  rooms: Rooms,
): void {
  advertise(REPLY_NS);

  envelopes.on(
    'message',
    [child('reply', REPLY_NS)],
    (envelope, { attrs: { id: target } }) => {
      if (!target) return;
      const reply: Reply = (envelope.details.reply = { target });
      fallbacks.understood(envelope, {
        namespaces: [REPLY_NS],
        onCut: (quote) =>
          (reply.quote = quote.replace(/^> ?/gm, '').trim().slice(0, LIMITS.quoteLength)),
      });
    },
    BEFORE_CUTTING,
  );

  envelopes.on(
    'leaving',
    ({ item: { reply, body, fileUrl, conversation }, message }) => {
      if (!reply) return;
      // A room may hide the user's address, under which their own messages are stored.
      const room = rooms.get(splitOccupant(conversation)[0]);
      const to = room && connection.jid.equals(reply.to) ? room.at().toString() : reply.to;
      message.append(xml('reply', { xmlns: REPLY_NS, id: reply.target, to }));
      if (reply.quote === '' || fileUrl !== undefined) return;
      const quote = asQuote(reply.quote);
      const { length } = Array.from(quote);
      message.body = quote + body;
      moveMentions(message, (offset) => offset + length);
      const range = xml('body', { start: '0', end: String(length) });
      message.append(xml('fallback', { xmlns: FALLBACK_NS, for: REPLY_NS }, range));
    },
    // After the mentions are added, so that their offsets can be moved.
    { priority: -1 },
  );
}

/** XEP-0372 References, version 0.5, for mentions. The user's nickname and keywords, `@all` and `@here` count too. */
import { filesIn } from '../../model/files/files';
import { callsIn } from '../../model/notifications/everyone';
import { Jid } from '../../stanza/addresses/jid';
import type { Message } from '../../stanza/message';
import { xml, type Element } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import type { Rooms } from '../rooms/rooms';
import { findAddressed, findName, MOST_MENTIONS, type Range } from './name-search';

export const REFERENCE_NS = 'urn:xmpp:reference:0';

/** Updates mention offsets after the body has changed. A mention whose text is gone is removed. */
export function moveMentions({ element }: Message, move: (offset: number) => number): void {
  for (const reference of mentionsIn(element)) {
    const { attrs } = reference;
    const [begin, end] = [Number(attrs.begin), Number(attrs.end)];
    if (!(begin >= 0 && begin < end)) continue;
    const [from, to] = [move(begin), move(end)];
    if (from === to) element.remove(reference);
    else Object.assign(attrs, { begin: String(from), end: String(to) });
  }
}

function mentionsIn(element: Element): Element[] {
  return element
    .getChildren('reference', REFERENCE_NS)
    .filter(({ attrs }) => attrs.type === 'mention')
    .slice(0, MOST_MENTIONS);
}

function toUri({ local = '', domain, resource }: Jid): string {
  const nick = resource === undefined ? '' : `/${encodeURIComponent(resource)}`;
  return `xmpp:${encodeURIComponent(local)}@${domain}${nick}`;
}

function fromUri(uri: string | undefined): Jid | undefined {
  try {
    return Jid.fromWire(decodeURIComponent(/^xmpp:([^?#]*)/.exec(uri ?? '')?.[1] ?? ''));
  } catch {
    return undefined;
  }
}

function withoutOverlaps(ranges: Range[]): Range[] {
  let done = 0;
  return ranges
    .sort((a, b) => a[0] - b[0] || b[1] - a[1])
    .filter(([start, end]) => start >= done && end > start && (done = end));
}

export function mentions(context: FeatureContext, rooms: Rooms): void {
  const { envelopes, connection, advertise, keywords } = context;
  advertise(REFERENCE_NS);

  envelopes.on(
    'message',
    [{ direction: 'in' }],
    ({ message, conversation, inRoom, details, source }) => {
      const room = rooms.get(conversation);
      // A room's own announcements name the user without being addressed to them.
      if (!inRoom || !room || message.from?.isBare) return;
      const { body = '', element } = message;
      const { nick } = room.saved;
      const isMe = (jid: Jid | undefined): boolean =>
        connection.jid.equals(jid?.bare) || room.at().equals(jid);
      const references = mentionsIn(element).filter(({ attrs }) => isMe(fromUri(attrs.uri)));
      // Offsets on the wire count code points.
      const characters = references.length > 0 ? Array.from(body) : [];
      const toUnits = (offset: string | undefined): number =>
        characters.slice(0, Math.max(0, Number(offset) || 0)).join('').length;
      const find = (text: string): Range[] => [
        ...[nick, ...keywords].flatMap((name) =>
          findName(text, name, () => room.occupants.nicks()),
        ),
        ...callsIn(text)
          .filter(({ whom }) => whom === 'all' || source === 'live')
          .map(({ start, end }): Range => [start, end]),
      ];
      const ranges = withoutOverlaps([
        ...references.map(({ attrs }): Range => [toUnits(attrs.begin), toUnits(attrs.end)]),
        ...find(body),
      ]);
      const repliesTo = Jid.fromWire(message.child('reply', 'urn:xmpp:reply:0')?.attrs.to);
      if (ranges.length > 0) details.mentions = ranges;
      const isInCaption = filesIn(details).some(({ caption = '' }) => find(caption).length > 0);
      inRoom.mentionsMe = ranges.length + references.length > 0 || isInCaption || isMe(repliesTo);
      inRoom.repliesTo = details.reply?.target;
      inRoom.repliesToSender = (isMe(repliesTo) ? connection.jid : repliesTo)?.toString();
    },
    STAGES.details,
  );

  envelopes.on('leaving', ({ item: { conversation, body }, message }) => {
    const room = rooms.get(conversation);
    if (!room) return;
    const toPoints = (offset: number): string => String(Array.from(body.slice(0, offset)).length);
    for (const { nick, range } of findAddressed(body, room.occupants.nicks())) {
      // A moderator may know an address that the rest of the room must not learn.
      const shown = room.info?.showsAddresses
        ? Jid.fromWire(room.occupants.get(nick)?.address)
        : undefined;
      const jid = shown ?? room.at(nick);
      const [begin, end] = range.map(toPoints);
      message.append(
        xml('reference', { xmlns: REFERENCE_NS, type: 'mention', begin, end, uri: toUri(jid) }),
      );
    }
  });
}

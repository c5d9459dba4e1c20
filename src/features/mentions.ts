/** XEP-0372 References, version 0.5, for mentions, and the user's nickname as a whole word. */
import { xml } from '../stanza/element';
import { Jid } from '../stanza/jid';
import { STAGES } from './envelope';
import type { FeatureContext } from './feature';
import type { Rooms } from './rooms';

export const REFERENCE_NS = 'urn:xmpp:reference:0';
const MOST_MENTIONS = 50;

type Range = [start: number, end: number];

/** These are written without spaces, so a letter beside a name does not make it part of a word. */
const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}';
const IN_WORD = `(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}_]`;
const ENDS_IN_WORD = new RegExp(`${IN_WORD}$`, 'u');
const STARTS_IN_WORD = new RegExp(`^${IN_WORD}`, 'u');

function standsAlone(text: string, [start, end]: Range): boolean {
  return (
    !ENDS_IN_WORD.test(text.slice(Math.max(0, start - 2), start)) &&
    !STARTS_IN_WORD.test(text.slice(end, end + 2))
  );
}

/** Where the text has the name as a whole word, in any case, with an `@` before it if there is one. */
export function findName(text: string, name: string): Range[] {
  const pattern = new RegExp(`@?${name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')}`, 'giu');
  const ranges: Range[] = [];
  for (const { index, 0: found } of text.matchAll(pattern)) {
    const range: Range = [index, index + found.length];
    if (standsAlone(text, range) && ranges.push(range) === MOST_MENTIONS) break;
  }
  return ranges;
}

/** Each `@nick` in the text. Of two nicknames that fit, the longer is meant. */
export function findAddressed(text: string, nicks: string[]): { nick: string; range: Range }[] {
  const longestFirst = text.includes('@') ? nicks.toSorted((a, b) => b.length - a.length) : [];
  return [...text.matchAll(/@/g)].slice(0, MOST_MENTIONS).flatMap(({ index }) => {
    const rangeOf = (nick: string): Range => [index, index + 1 + nick.length];
    const nick = longestFirst.find(
      (one) => text.startsWith(one, index + 1) && standsAlone(text, rangeOf(one)),
    );
    return nick === undefined ? [] : { nick, range: rangeOf(nick) };
  });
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

export function mentions({ envelopes, connection, advertise }: FeatureContext, rooms: Rooms): void {
  advertise(REFERENCE_NS);

  envelopes.on(
    'message',
    [{ direction: 'in' }],
    ({ message, conversation, inRoom, details }) => {
      const room = rooms.get(conversation);
      // A room's own announcements name the user without being addressed to them.
      if (!inRoom || !room || message.from?.isBare) return;
      const { body = '', element } = message;
      const { nick } = room.saved;
      const isMe = (jid: Jid | undefined): boolean =>
        connection.jid.equals(jid?.bare) || room.at().equals(jid);
      const references = element
        .getChildren('reference', REFERENCE_NS)
        .slice(0, MOST_MENTIONS)
        .filter(({ attrs }) => attrs.type === 'mention' && isMe(fromUri(attrs.uri)));
      // Offsets on the wire count code points.
      const characters = references.length > 0 ? Array.from(body) : [];
      const toUnits = (offset: string | undefined): number =>
        characters.slice(0, Math.max(0, Number(offset) || 0)).join('').length;
      const ranges = withoutOverlaps([
        ...references.map(({ attrs }): Range => [toUnits(attrs.begin), toUnits(attrs.end)]),
        ...findName(body, nick),
      ]);
      const repliesTo = Jid.fromWire(message.child('reply', 'urn:xmpp:reply:0')?.attrs.to);
      if (ranges.length > 0) details.mentions = ranges;
      inRoom.mentionsMe = ranges.length + references.length > 0 || isMe(repliesTo);
      inRoom.repliesTo = details.reply?.target;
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

/** A message's `reactions` column: each person's latest set, whatever order their stanzas came in. */
import type { ReactionsChange } from '../model/change';
import type { Reaction } from '../model/chat';

interface Said {
  emojis: string[];
  at: number;
}

interface Reactor {
  /** Whatever stays the same for this person; empty for the user. */
  who: string;
  from: string;
  /** The latest that has a place in the server's archive. */
  placed?: Said & { seq: number };
  /** The last to come without a place. It counts until its copy gets one, or something later does. */
  live?: Said & { ids: string[] };
  /** The ids of the latest few, so that a repeat of an old one changes nothing. */
  known: string[];
}

const MOST_KNOWN = 24;
const MOST_REACTORS = 500;

function read(column: string | null): Reactor[] {
  return column === null ? [] : (JSON.parse(column) as Reactor[]);
}

export function withReactions(column: string | null, change: ReactionsChange): string | null {
  const { direction, inRoom, from, emojis, ids, place, at } = change;
  const reactors = read(column);
  // A stay is not known to the archive, so there the nickname has to do.
  const author = inRoom?.author?.startsWith('stay ') ? undefined : inRoom?.author;
  const who = direction === 'out' ? '' : (author ?? from);
  const reactor = reactors.find((one) => one.who === who) ?? { who, from, known: [] };
  if (!reactors.includes(reactor) && reactors.push(reactor) > MOST_REACTORS) return column;

  const { live, placed, known } = reactor;
  if (!place) {
    if (ids[0] !== undefined && known.includes(ids[0])) return column;
    reactor.live = { emojis, at, ids };
  } else {
    if (place.seq >= (placed?.seq ?? -Infinity))
      reactor.placed = { emojis, at: place.at, seq: place.seq };
    if (live && (live.ids.some((id) => ids.includes(id)) || place.at > live.at))
      reactor.live = undefined;
  }
  reactor.known = [...new Set([...known, ...ids.slice(0, 1)])].slice(-MOST_KNOWN);
  return JSON.stringify(reactors.sort((a, b) => (a.who < b.who ? -1 : 1)));
}

export function countReactions(column: string | null): Reaction[] {
  const byEmoji = new Map<string, Reaction>();
  for (const { who, from, live, placed } of read(column)) {
    for (const emoji of (live ?? placed)?.emojis ?? []) {
      const reaction = byEmoji.get(emoji) ?? { emoji, from: [], isMine: false };
      byEmoji.set(emoji, {
        emoji,
        from: [...reaction.from, from],
        isMine: reaction.isMine || who === '',
      });
    }
  }
  return [...byEmoji.values()].sort((a, b) => (a.emoji < b.emoji ? -1 : 1));
}

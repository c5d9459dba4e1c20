/** A message's `reactions` column: each person's latest set, whatever order their stanzas came in. */
import type { Reaction } from '../../model/messages/chat';
import type { ReactionsChange } from '../../model/storage/change';

interface ReactionSet {
  emojis: string[];
  at: number;
}

interface Reactor {
  /** A stable id for this person; empty for the user. */
  who: string;
  from: string;
  /** The latest set that has a position in the server's archive. */
  placed?: ReactionSet & { seq: number };
  /** The last set to arrive without a position. It counts until it, or a later set, gets one. */
  live?: ReactionSet & { ids: string[] };
  /** The ids of the last few sets, so that a duplicate of an old set changes nothing. */
  known: string[];
  /** The latest encrypted set. Such an entry has no other set, so no unencrypted set can replace it. */
  encrypted?: ReactionSet & {
    /** The `who` of the same person's unencrypted sets. Those older than this set no longer count. */
    supersedes: string;
    /** The set is the user's own, and had to be sent unencrypted. */
    wasClear?: boolean;
  };
}

const ENCRYPTED = 'encrypted ';
const MOST_KNOWN = 24;
const MOST_REACTORS = 500;

function read(column: string | null): Reactor[] {
  return column === null ? [] : (JSON.parse(column) as Reactor[]);
}

function write(reactors: Reactor[]): string {
  return JSON.stringify(reactors.sort((a, b) => (a.who < b.who ? -1 : 1)));
}

function isOwn({ who }: Pick<Reactor, 'who'>): boolean {
  return who === '' || who === ENCRYPTED;
}

export function withReactions(column: string | null, change: ReactionsChange): string | null {
  const { direction, inRoom, from, emojis, ids, place, at } = change;
  const reactors = read(column);
  // The server's archive cannot tell one visit to a room from another, so the nickname is used instead.
  const author = inRoom?.author?.startsWith('stay ') ? undefined : inRoom?.author;
  const plainWho = direction === 'out' ? '' : (author ?? from);
  const { encryption, encryptedBy, hasClearReferences } = change;
  const isProven = encryption === 'omemo' && !(encryptedBy && hasClearReferences);
  const owner = direction === 'out' ? '' : (encryptedBy?.address ?? from);
  const who = isProven ? `${ENCRYPTED}${owner}` : plainWho;
  const reactor = reactors.find((one) => one.who === who) ?? { who, from, known: [] };
  if (!reactors.includes(reactor) && reactors.push(reactor) > MOST_REACTORS) return column;

  const { live, placed, known } = reactor;
  if (isProven) {
    if (at < (reactor.encrypted?.at ?? -Infinity)) return column;
    reactor.encrypted = { emojis, at, supersedes: plainWho, wasClear: hasClearReferences };
  } else if (!place) {
    if (ids[0] !== undefined && known.includes(ids[0])) return column;
    reactor.live = { emojis, at, ids };
  } else {
    if (place.seq >= (placed?.seq ?? -Infinity))
      reactor.placed = { emojis, at: place.at, seq: place.seq };
    if (live && (live.ids.some((id) => ids.includes(id)) || place.at > live.at))
      reactor.live = undefined;
  }
  reactor.known = [...new Set([...known, ...ids.slice(0, 1)])].slice(-MOST_KNOWN);
  return write(reactors);
}

/** Returns `column` with the user's own sets taken from `other`. */
export function withOwnReactionsOf(column: string | null, other: string | null): string | null {
  const reactors = [...read(column).filter((one) => !isOwn(one)), ...read(other).filter(isOwn)];
  return reactors.length > 0 ? write(reactors) : null;
}

/** Adds sets from another archive, whose positions mean nothing here. Stored sets win. */
export function withRestoredReactions(
  column: string | null,
  restored: string | null,
): string | null {
  const reactors = read(column);
  const added = read(restored)
    .filter(({ who }) => !reactors.some((one) => one.who === who))
    .map((one) => ({ ...one, placed: one.placed && { ...one.placed, seq: -Number.MAX_VALUE } }));
  if (added.length === 0) return column;
  return write([...reactors, ...added]);
}

export function countReactions(column: string | null): Reaction[] {
  const reactors = read(column);
  const supersededAt = new Map(
    reactors.flatMap(({ encrypted }) => (encrypted ? [[encrypted.supersedes, encrypted.at]] : [])),
  );
  /** For each emoji, who gave it and whether they did so encrypted. */
  const givers = new Map<string, Map<string, boolean>>();
  const mine = new Set<string>();
  for (const { who, from, live, placed, encrypted } of reactors) {
    const said = encrypted ?? live ?? placed;
    if (!said || (!encrypted && said.at <= (supersededAt.get(who) ?? -Infinity))) continue;
    for (const emoji of said.emojis) {
      const people = givers.get(emoji) ?? new Map<string, boolean>();
      const isEncrypted = (!!encrypted && !encrypted.wasClear) || people.get(from) === true;
      givers.set(emoji, people.set(from, isEncrypted));
      if (isOwn({ who })) mine.add(emoji);
    }
  }
  return [...givers]
    .map(([emoji, people]) => ({
      emoji,
      from: [...people.keys()],
      isMine: mine.has(emoji),
      ...([...people.values()].every(Boolean) && { isEncrypted: true }),
    }))
    .sort((a, b) => (a.emoji < b.emoji ? -1 : 1));
}

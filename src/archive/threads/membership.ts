/**
 * Which thread a message is in. That depends on which messages are stored and not on the order in which they
 * came, so every device finds the same threads. docs/threads.md has the rules.
 */
import type { Reader } from '../edit';
import { earlierNamedBy } from '../messages/quotes';
import { claimsOf, comparePlaces, readDetails, type MessageRow } from '../messages/rows';
import { referringTo, rootOf } from './thread-index';

/** A root with this many replies stays one. Else a long chain that comes newest first would move with each page. */
const MOST_MOVED = 200;

export interface Membership {
  root: MessageRow;
  isFolded: boolean;
}

/** While a commit is settling, a root may itself be in a thread. None if the way up leads through `row`. */
function topOf(reader: Reader, above: MessageRow, row: MessageRow): MessageRow | undefined {
  const passed = new Set([row.key]);
  for (let at = above; !passed.has(at.key);) {
    const next = rootOf(reader, at);
    if (next === at) return at;
    passed.add(at.key);
    at = next;
  }
  return undefined;
}

/** A device cannot read an encrypted root from before its time, so the first reply that it has stands in. */
function standInFor({ catalogue }: Reader, row: MessageRow, name: string): MessageRow | undefined {
  if (!readDetails(row).encryption) return undefined;
  return catalogue
    .indexedUnder(row.conversation, referringTo(name))
    .filter((one) => comparePlaces(one, row) < 0)
    .sort(comparePlaces)
    .find((one) => {
      const { thread, threadMark } = claimsOf(readDetails(one));
      return (threadMark?.root ?? thread) === name;
    });
}

export function membershipOf(reader: Reader, row: MessageRow): Membership | undefined {
  const details = readDetails(row);
  if ((details.replies?.count ?? 0) >= MOST_MOVED) return undefined;
  const { thread, reply, threadMark } = claimsOf(details);
  const under = (above: MessageRow | undefined, folds: boolean): Membership | undefined => {
    const root = above && topOf(reader, above, row);
    return root && { root, isFolded: folds && !threadMark?.isShown };
  };
  const isInRoom = row.type === 'groupchat';
  const parent = reply && earlierNamedBy(reader, row, reply);
  const name = threadMark?.root ?? thread;
  if (name !== undefined && name === reply?.target)
    return under(parent ?? standInFor(reader, row, name), true);

  const named = name === undefined ? undefined : earlierNamedBy(reader, row, { target: name });
  // Outside rooms, some clients repeat on all that they send whichever thread they last received.
  const isRepeated =
    !isInRoom &&
    !threadMark?.root &&
    !!named &&
    !!parent &&
    rootOf(reader, parent).key !== rootOf(reader, named).key;
  if (named && !isRepeated)
    return under(named, reply !== undefined || (isInRoom && named.stanza_id === name));
  if (!parent) return undefined;

  const above = readDetails(parent);
  if (isInRoom && thread !== undefined && thread === claimsOf(above).thread)
    return under(parent, true);
  if (above.inThreadOf !== undefined) return under(parent, above.isFolded ?? false);
  const first = above.repliesIn && reader.catalogue.row(above.repliesIn.first);
  return first && comparePlaces(first, row) < 0 ? under(parent, false) : undefined;
}

/**
 * Finds the stored message that an id refers to, for edits, retractions, reactions, replies, markers,
 * receipts, bounces, and the duplicates and echoes of `echoes.ts`. Every such lookup goes through here.
 */
import type { Reference } from '../../model/storage/change';
import type { Reader } from '../edit';
import { isAuthor, strengthOf } from './permission';
import { comparePlaces, furtherIds, PROVISIONAL, readDetails, type MessageRow } from './rows';
import { DAY_MS, originalOf, versionsWith, type Found, type NumberedVersion } from './versions';

/** A reference to a message, and who sent the reference. */
export interface Lookup extends Reference {
  /** The sender that the reference claims the message has: a row's `sender`. */
  targetSender?: string;
}

/** Whether the message has the wanted id, of one kind, and nothing else in the reference rules it out. */
type IdMatcher = (found: Found, lookup: Lookup) => boolean;

/** An id that an archive gave to the message or to a piece of it. It is unique, but the server controls it. */
const assigned: IdMatcher = ({ row, version }, { target, targetOriginId }) =>
  (version.stanza_id === target || !!readDetails(row).otherIds?.includes(target)) &&
  (targetOriginId ?? version.origin_id) === version.origin_id;

/** An id that the sender chose, which anyone can reuse. A reference never points to a later message. */
const chosen: IdMatcher = ({ row, version }, { target, targetOriginId, place }) => {
  const { wire_id, origin_id, seq, sent_at } = version;
  const isAfter = !!place && (seq < PROVISIONAL ? seq > place.seq : sent_at > place.at + DAY_MS);
  return (
    ([wire_id, origin_id].includes(target) || readDetails(row).standsFor === target) &&
    (targetOriginId ?? origin_id) === origin_id &&
    !isAfter
  );
};

/** Outside a room, an encrypted change never uses a stanza id: the server could move it to another message. */
const assignedInClear: IdMatcher = (found, lookup) => !lookup.encryption && assigned(found, lookup);

/** In a room anyone can copy a chosen id, so the sender must match too, unless the room gives no stanza ids. */
const chosenAndUnambiguous: IdMatcher = (found, lookup) =>
  chosen(found, lookup) &&
  (lookup.targetSender === undefined
    ? found.row.stanza_id === null || isAuthor(lookup, found.row, true)
    : lookup.targetSender === found.row.sender);

const ownRequest: IdMatcher = ({ row }, { target }) =>
  !!readDetails(row).requests?.some(({ id }) => id === target);

/**
 * The kinds of id that each use accepts, best first. `permission.ts` limits edits and retractions to
 * the sender's own messages, so any kind of id is safe for those.
 */
const MATCHERS = {
  edit: { chat: [chosen, assignedInClear], room: [chosen, assignedInClear] },
  retraction: { chat: [chosen, assignedInClear], room: [assigned, chosen] },
  moderation: { chat: [], room: [assigned] },
  /** A reaction or a reply. */
  comment: { chat: [chosen, assignedInClear], room: [assigned, chosenAndUnambiguous] },
  marker: { chat: [chosen, assignedInClear], room: [assigned, chosen] },
  position: { chat: [assigned], room: [assigned] },
  /** A receipt or a bounce. */
  status: { chat: [chosen], room: [chosen] },
  /** A bounce of a reaction or a retraction. It finds the message that was reacted to or retracted. */
  refusal: { chat: [ownRequest], room: [ownRequest] },
} satisfies Record<string, Record<'chat' | 'room', IdMatcher[]>>;

export type Use = keyof typeof MATCHERS;

const matchersFor = (use: Use, { type }: MessageRow): IdMatcher[] =>
  MATCHERS[use][type === 'groupchat' ? 'room' : 'chat'];

/** Whether the reference may point to this version of this message. */
export function mayTarget(use: Use, lookup: Lookup, found: Found): boolean {
  return matchersFor(use, found.row).some((matches) => matches(found, lookup));
}

/** The referenced message, among those that the caller accepts. A correction's id finds its original. */
export function findTarget(
  reader: Reader,
  use: Use,
  lookup: Lookup,
  accepts: (row: MessageRow) => boolean = () => true,
): Found | undefined {
  // An encrypted reference prefers an encrypted message over an unencrypted one with the same id.
  const strength = ({ row }: Found): number =>
    lookup.encryption ? strengthOf(readDetails(row)) : 0;
  return holdersOf(reader, lookup.conversation, lookup.target)
    .map((found) => ({
      found,
      rank: matchersFor(use, found.row).findIndex((matches) => matches(found, lookup)),
    }))
    .filter(({ found, rank }) => rank >= 0 && accepts(found.row))
    .sort((a, b) => a.rank - b.rank || strength(b.found) - strength(a.found))[0]?.found;
}

/** The version that has this stanza id. */
export function findAssigned(
  reader: Reader,
  conversation: string,
  target: string | undefined,
  accepts: (row: MessageRow) => boolean,
): Found | undefined {
  if (target === undefined) return undefined;
  return findTarget(reader, 'position', { conversation, target, direction: 'in' }, accepts);
}

/** The latest version in the conversation that is indexed under the id and passes the test. */
export function findVersion(
  reader: Reader,
  conversation: string,
  id: string | undefined,
  test: (version: NumberedVersion, row: MessageRow) => boolean,
): Found | undefined {
  if (id === undefined) return undefined;
  return holdersOf(reader, conversation, id).find(({ row, version }) => test(version, row));
}

/** All versions that may have the id, the latest in the conversation first. */
function holdersOf({ files, catalogue }: Reader, conversation: string, id: string): Found[] {
  return catalogue
    .candidates(conversation, id)
    .flatMap((row) => {
      const isFurther = row.edited && furtherIds(row).includes(id);
      const versions = isFurther ? [originalOf(files, row)] : versionsWith(files, row, id);
      return versions.map((version) => ({ row, version }));
    })
    .sort((a, b) => comparePlaces(b.version, a.version));
}

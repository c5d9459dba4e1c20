/**
 * Which stored message an id means. Whatever names a message asks here: edits, retractions,
 * reactions, replies, markers, receipts, bounces, and the copies and echoes of `echoes.ts`.
 */
import type { Reference } from '../../model/storage/change';
import type { Reader } from '../edit';
import { isAuthor, strengthOf } from './permission';
import { comparePlaces, furtherIds, PROVISIONAL, readDetails, type MessageRow } from './rows';
import { DAY_MS, originalOf, versionsWith, type Found, type NumberedVersion } from './versions';

/** What names a message, and who it is from. */
export interface Naming extends Reference {
  /** Whose message it says that it means: a row's `sender`. */
  targetSender?: string;
}

/** Whether a message has the id, of one sort, and this use of it can mean no other. */
type Claim = (found: Found, naming: Naming) => boolean;

/** An archive gave it, to the message or to a piece of it. It is unique, but a server's to hand out. */
const assigned: Claim = ({ row, version }, { target, targetOriginId }) =>
  (version.stanza_id === target || !!readDetails(row).otherIds?.includes(target)) &&
  (targetOriginId ?? version.origin_id) === version.origin_id;

/** Its sender chose it, and so may anyone. Ids get reused, but nothing refers forwards. */
const chosen: Claim = ({ row, version }, { target, targetOriginId, place }) => {
  const { wire_id, origin_id, seq, sent_at } = version;
  const isAfter = !!place && (seq < PROVISIONAL ? seq > place.seq : sent_at > place.at + DAY_MS);
  return (
    ([wire_id, origin_id].includes(target) || readDetails(row).standsFor === target) &&
    (targetOriginId ?? origin_id) === origin_id &&
    !isAfter
  );
};

/** Outside a room, nothing that is encrypted goes by an id which the server could move to another message. */
const assignedInClear: Claim = (found, naming) => !naming.encryption && assigned(found, naming);

/** In a room anyone can copy a chosen id, so it needs a sender to go with it, or a room that gives no other. */
const chosenAndClear: Claim = (found, naming) =>
  chosen(found, naming) &&
  (naming.targetSender === undefined
    ? found.row.stanza_id === null || isAuthor(naming, found.row, true)
    : naming.targetSender === found.row.sender);

const ownRequest: Claim = ({ row }, { target }) =>
  !!readDetails(row).requests?.some(({ id }) => id === target);

/**
 * The ids that count for each use, the best first. Those who edit or retract are held to their own
 * messages by `permission.ts`, so any id will do for them.
 */
const CLAIMS = {
  edit: { chat: [chosen, assignedInClear], room: [chosen, assignedInClear] },
  retraction: { chat: [chosen, assignedInClear], room: [assigned, chosen] },
  moderation: { chat: [], room: [assigned] },
  /** A reaction or a reply. */
  comment: { chat: [chosen, assignedInClear], room: [assigned, chosenAndClear] },
  marker: { chat: [chosen, assignedInClear], room: [assigned, chosen] },
  position: { chat: [assigned], room: [assigned] },
  /** A receipt or a bounce. */
  status: { chat: [chosen], room: [chosen] },
  /** A bounce of a reaction or a retraction, which means the message that that was about. */
  refusal: { chat: [ownRequest], room: [ownRequest] },
} satisfies Record<string, Record<'chat' | 'room', Claim[]>>;

export type Use = keyof typeof CLAIMS;

const claimsFor = (use: Use, { type }: MessageRow): Claim[] =>
  CLAIMS[use][type === 'groupchat' ? 'room' : 'chat'];

/** Whether it may mean this version of this message. */
export function mayMean(use: Use, naming: Naming, found: Found): boolean {
  return claimsFor(use, found.row).some((claim) => claim(found, naming));
}

/** The message that is meant, of those that the caller accepts. A correction's id means its original. */
export function findMeant(
  reader: Reader,
  use: Use,
  naming: Naming,
  accepts: (row: MessageRow) => boolean = () => true,
): Found | undefined {
  // A message in clear with the same id does not draw away what is meant for an encrypted one.
  const strength = ({ row }: Found): number =>
    naming.encryption ? strengthOf(readDetails(row)) : 0;
  return holdersOf(reader, naming.conversation, naming.target)
    .map((found) => ({
      found,
      rank: claimsFor(use, found.row).findIndex((claim) => claim(found, naming)),
    }))
    .filter(({ found, rank }) => rank >= 0 && accepts(found.row))
    .sort((a, b) => a.rank - b.rank || strength(b.found) - strength(a.found))[0]?.found;
}

/** The version that a server has given this id. */
export function findAssigned(
  reader: Reader,
  conversation: string,
  target: string | undefined,
  accepts: (row: MessageRow) => boolean,
): Found | undefined {
  if (target === undefined) return undefined;
  return findMeant(reader, 'position', { conversation, target, direction: 'in' }, accepts);
}

/** Of the versions that are filed under the id and pass the test, the latest in the conversation. */
export function findVersion(
  reader: Reader,
  conversation: string,
  id: string | undefined,
  test: (version: NumberedVersion, row: MessageRow) => boolean,
): Found | undefined {
  if (id === undefined) return undefined;
  return holdersOf(reader, conversation, id).find(({ row, version }) => test(version, row));
}

/** All that may have the id, the latest in the conversation first. */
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

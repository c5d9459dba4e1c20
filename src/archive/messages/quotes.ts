/** A reply's quote is read from the quoted message where possible, so that deleting that removes the quote. */
import type { Arrival } from '../../model/storage/change';
import type { Edit, Reader } from '../edit';
import { findTarget, mayTarget, type Lookup } from './find-by-id';
import { may, sourceOf, type Source } from './permission';
import { scrub, updateDetails } from './row-writes';
import {
  comparePlaces,
  fileOf,
  furtherIds,
  isErased,
  readDetails,
  type MessageRow,
  type StoredReply,
} from './rows';
import { versionsOf } from './versions';

/** A reply, whether or not it is stored yet. */
interface Replying {
  conversation: string;
  source: Source;
  reply: StoredReply;
  key?: number;
}

/** A reply that stores a quote is indexed under this id, so that deleting the original finds it. */
export const quoteId = (target: string): string => `quotes ${target}`;

const collapseSpaces = (text: string): string => text.replace(/\s+/g, ' ').trim();

/** Whether the quote is the text of any version of the message: all of it, or its start and an ellipsis. */
function matchesAnyVersion({ files }: Reader, row: MessageRow, quote: string): boolean {
  const whole = collapseSpaces(quote);
  const start = /^(.+?) ?(…|\.\.\.)$/.exec(whole)?.[1];
  return versionsOf(files, row)
    .map(({ body }) => collapseSpaces(body))
    .some((body) => body === whole || (start !== undefined && body.startsWith(start)));
}

/** The message replied to. An encrypted reply is pinned to it, so a later one with the same id is ignored. */
function findNamed(
  reader: Reader,
  replying: Replying,
  accepts: (row: MessageRow) => boolean = () => true,
): MessageRow | undefined {
  const { conversation, reply, key } = replying;
  const pinned = reply.key === undefined ? undefined : reader.catalogue.row(reply.key);
  if (pinned?.conversation === conversation) return pinned;
  return findTarget(
    reader,
    'comment',
    lookupFor(replying),
    (row) => row.key !== key && accepts(row),
  )?.row;
}

function lookupFor({ conversation, source, reply }: Replying): Lookup {
  return { ...source, conversation, target: reply.target, targetSender: reply.sender };
}

/** Ids are not encrypted, so an encrypted reply shows a message as its quote only if the text matches. */
function matchesQuote(reader: Reader, row: MessageRow, { source, reply }: Replying): boolean {
  if (reply.quote === undefined || !source.encryption) return true;
  const stored = readDetails(row);
  if (isErased(stored)) return stored.wasEncrypted === true && !source.hasClearReferences;
  return may(source, 'borrow', row) && matchesAnyVersion(reader, row, reply.quote);
}

function replyIn(row: MessageRow, reply = readDetails(row).reply): Replying | undefined {
  const { conversation, direction, key, type, sender, author } = row;
  const inRoom =
    type === 'groupchat' ? { occupant: sender, author: author ?? undefined } : undefined;
  const source = sourceOf({ direction, details: readDetails(row), inRoom });
  return reply && { conversation, source, reply, key };
}

/** The earlier message that a reply in `row` means. A sender may use an id again, and that must not move old replies. */
export function earlierNamedBy(
  reader: Reader,
  row: MessageRow,
  reply: StoredReply,
): MessageRow | undefined {
  const isEarlier = (one: MessageRow): boolean =>
    one.stanza_id === reply.target || comparePlaces(one, row) < 0;
  return findNamed(reader, replyIn(row, reply) as Replying, isEarlier);
}

/** The message that `row` replies to. With `toShow`, nothing if the reply's own quote must be shown instead. */
export function quotedBy(reader: Reader, row: MessageRow, toShow = false): MessageRow | undefined {
  const replying = replyIn(row);
  const named = replying && findNamed(reader, replying);
  return named && (!toShow || matchesQuote(reader, named, replying)) ? named : undefined;
}

/** The reply as it is to be stored. `key` is the quoted message's, where the user has picked it. */
export function replyToStore(
  reader: Reader,
  arrival: Arrival,
  key?: number,
): StoredReply | undefined {
  const { conversation, details, inRoom } = arrival;
  if (!details?.reply) return undefined;
  const { target } = details.reply;
  if (key !== undefined) return { target, key };
  const reply = { sender: inRoom?.repliesToSender, ...details.reply };
  const replying = { conversation, source: sourceOf(arrival), reply };
  const named = findNamed(reader, replying);
  if (!named || !matchesQuote(reader, named, replying)) return reply;
  const sender = named.stanza_id === target ? undefined : reply.sender;
  return { target, sender, ...(details.encryption && { key: named.key }) };
}

/** Removes the text of a message that is about to be erased from the replies that quote it. */
export function eraseQuotes(edit: Edit, original: MessageRow, source: Source): void {
  const { conversation, key } = original;
  const versions = versionsOf(edit.files, original);
  const ids = new Set([
    ...versions.flatMap(({ wire_id, origin_id, stanza_id }) => [wire_id, origin_id, stanza_id]),
    ...furtherIds(original),
  ]);
  const namesIt = (replying: Replying | undefined): boolean =>
    !!replying &&
    versions.some((version) =>
      mayTarget('comment', lookupFor(replying), { row: original, version }),
    );
  const replies = [
    ...[...ids].flatMap((id) => (id ? edit.catalogue.indexedUnder(conversation, quoteId(id)) : [])),
    // Format 1 did not index quotes, so scan the original's file, which is about to be rewritten anyway.
    ...edit.files
      .get(fileOf(key))
      .all<MessageRow>(
        `SELECT * FROM messages WHERE conversation = ? AND at >= ? AND instr(details, '"quote"')`,
        [conversation, original.at],
      ),
  ];
  const starts = versions.map(({ body }) => collapseSpaces(body).slice(0, 20)).filter(Boolean);
  for (const row of new Map(replies.map((one) => [one.key, one])).values()) {
    const details = readDetails(row);
    const { target = '', quote } = details.reply ?? {};
    if (quote === undefined || !namesIt(replyIn(row)) || !may(source, 'unquote', row)) continue;
    // The server may have added a reply reference to a message that merely begins with a quotation.
    if (details.hasClearReferences && !starts.some((one) => collapseSpaces(quote).includes(one)))
      continue;
    updateDetails(edit, row, { reply: { target, key } });
    scrub(edit, row);
  }
}

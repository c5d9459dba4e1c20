/** What a reply quotes. It is read from the quoted message where that can be, so that it goes when that does. */
import type { Arrival } from '../../model/storage/change';
import type { Edit, Reader } from '../edit';
import { findMeant, mayMean, type Naming } from './find-by-id';
import { may, sourceOf, type Source } from './permission';
import { scrub, updateRow } from './row-writes';
import {
  fileOf,
  furtherIds,
  isErased,
  readDetails,
  writeDetails,
  type MessageRow,
  type StoredReply,
} from './rows';
import { versionsOf } from './versions';

/** What is known of a reply, stored or not. */
interface Replying {
  conversation: string;
  source: Source;
  reply: StoredReply;
  key?: number;
}

/** A reply that holds a quote is filed under this, so that deleting the original finds it. */
export const quoteId = (target: string): string => `quotes ${target}`;

const squeezed = (text: string): string => text.replace(/\s+/g, ' ').trim();

/** Whether the quote is what the message said at some time: all of it, or its start and an ellipsis. */
function hasSaid({ files }: Reader, row: MessageRow, quote: string): boolean {
  const whole = squeezed(quote);
  const start = /^(.+?) ?(…|\.\.\.)$/.exec(whole)?.[1];
  return versionsOf(files, row)
    .map(({ body }) => squeezed(body))
    .some((body) => body === whole || (start !== undefined && body.startsWith(start)));
}

/** The message that the reply names. No later message with the same id takes an encrypted one's place. */
function findNamed(reader: Reader, replying: Replying): MessageRow | undefined {
  const { conversation, reply, key } = replying;
  const pinned = reply.key === undefined ? undefined : reader.catalogue.row(reply.key);
  if (pinned?.conversation === conversation) return pinned;
  return findMeant(reader, 'comment', namingOf(replying), (row) => row.key !== key)?.row;
}

function namingOf({ conversation, source, reply }: Replying): Naming {
  return { ...source, conversation, target: reply.target, targetSender: reply.sender };
}

/** Ids travel in clear, so under the lock a message stands for a quote only if it has the same words. */
function standsForQuote(reader: Reader, row: MessageRow, { source, reply }: Replying): boolean {
  if (reply.quote === undefined || !source.encryption) return true;
  const stored = readDetails(row);
  if (isErased(stored)) return stored.wasEncrypted === true && !source.hasClearReferences;
  return may(source, 'borrow', row) && hasSaid(reader, row, reply.quote);
}

function replyIn(row: MessageRow): Replying | undefined {
  const details = readDetails(row);
  const { conversation, direction, key, type, sender, author } = row;
  const inRoom =
    type === 'groupchat' ? { occupant: sender, author: author ?? undefined } : undefined;
  const source = sourceOf({ direction, details, inRoom });
  const { reply } = details;
  return reply && { conversation, source, reply, key };
}

/** The message that this one replies to. With `toShow`, nothing if the reply's own quote must be shown instead. */
export function quotedBy(reader: Reader, row: MessageRow, toShow = false): MessageRow | undefined {
  const replying = replyIn(row);
  const named = replying && findNamed(reader, replying);
  return named && (!toShow || standsForQuote(reader, named, replying)) ? named : undefined;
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
  if (!named || !standsForQuote(reader, named, replying)) return reply;
  const sender = named.stanza_id === target ? undefined : reply.sender;
  return { target, sender, ...(details.encryption && { key: named.key }) };
}

/** Takes the words of a message that is about to be erased out of the replies that quote it. */
export function eraseQuotes(edit: Edit, original: MessageRow, source: Source): void {
  const { conversation, key } = original;
  const versions = versionsOf(edit.files, original);
  const ids = new Set([
    ...versions.flatMap(({ wire_id, origin_id, stanza_id }) => [wire_id, origin_id, stanza_id]),
    ...furtherIds(original),
  ]);
  const namesIt = (replying: Replying | undefined): boolean =>
    !!replying &&
    versions.some((version) => mayMean('comment', namingOf(replying), { row: original, version }));
  const replies = [
    ...[...ids].flatMap((id) => (id ? edit.catalogue.filedUnder(conversation, quoteId(id)) : [])),
    // Format 1 filed none. Its file is about to be rewritten anyway.
    ...edit.files
      .get(fileOf(key))
      .all<MessageRow>(
        `SELECT * FROM messages WHERE conversation = ? AND at >= ? AND instr(details, '"quote"')`,
        [conversation, original.at],
      ),
  ];
  const starts = versions.map(({ body }) => squeezed(body).slice(0, 20)).filter(Boolean);
  for (const row of new Map(replies.map((one) => [one.key, one])).values()) {
    const details = readDetails(row);
    const { target = '', quote } = details.reply ?? {};
    if (quote === undefined || !namesIt(replyIn(row)) || !may(source, 'unquote', row)) continue;
    // The server may have made a reply of a message that only begins with a quotation.
    if (details.hasClearReferences && !starts.some((one) => squeezed(quote).includes(one)))
      continue;
    updateRow(edit, row, { details: writeDetails({ ...details, reply: { target, key } }) });
    scrub(edit, row);
  }
}

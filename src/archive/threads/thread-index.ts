/** Finding a thread's messages. They are indexed like ids, under names that no id is likely to have. */
import type { Reader } from '../edit';
import {
  claimsOf,
  comparePlaces,
  readDetails,
  segmentOf,
  type MessageRow,
  type StoredDetails,
} from '../messages/rows';
import { idHash } from '../storage/id-filter';
import { segmentFile } from '../storage/schema';

/** SQL for the `messages` table. */
export const ROOT = "details ->> '$.inThreadOf'";
export const IS_FOLDED = "(details ->> '$.isFolded' IS NOT NULL)";
export const IS_NEW = "(unread OR details ->> '$.isUnseen' IS NOT NULL)";

/** A message is indexed under this for each id that it refers to, whether or not that is stored. */
export const referringTo = (id: string): string => `refers to ${id}`;
export const repliesOf = (root: string | number): string => `thread ${root}`;

/** The names that a message with these details is indexed under. */
export function threadNames(details: StoredDetails): string[] {
  const { thread, reply, threadMark } = claimsOf(details);
  const { inThreadOf } = details;
  const ids = new Set([threadMark?.root ?? thread, reply?.target]);
  const names = [...ids].flatMap((id) => (id === undefined ? [] : referringTo(id)));
  return inThreadOf === undefined ? names : [...names, repliesOf(inThreadOf)];
}

/** A thread's rows in one segment, with its root. It takes `threadValues`. The index only grows, so rows are checked. */
export const IN_THREAD = `FROM messages NOT INDEXED
  WHERE key IN (SELECT key FROM ids WHERE hash = ?1 UNION SELECT ?2)
  AND (key = ?2 OR CAST(${ROOT} AS INTEGER) = ?2)`;

export function threadValues({ conversation, key }: MessageRow): [hash: number, root: number] {
  return [idHash(conversation, repliesOf(key)), key];
}

/** The root of the thread that the message is in, or else the message itself. */
export function rootOf({ catalogue }: Reader, row: MessageRow): MessageRow {
  const { inThreadOf } = readDetails(row);
  return (inThreadOf === undefined ? undefined : catalogue.row(inThreadOf)) ?? row;
}

/** The segments that hold the root and the replies that its summary counts. */
export function segmentsOf({ catalogue }: Reader, root: MessageRow): number[] {
  const all = new Set([segmentOf(root.key), ...(readDetails(root).repliesIn?.segments ?? [])]);
  return [...all].filter((segment) => catalogue.holdsMessages(segment));
}

/** A thread's messages that are unread or unseen, oldest first. */
export function newInThread(reader: Reader, root: MessageRow, isInCommit = false): MessageRow[] {
  const sql = `SELECT * ${IN_THREAD} AND ${IS_NEW}`;
  // The summary knows of a commit's replies only at its end.
  const newer = isInCommit
    ? reader.catalogue.segmentsWith(root.conversation, repliesOf(root.key), Infinity)
    : [];
  return [...new Set([...segmentsOf(reader, root), ...newer])]
    .flatMap((segment) =>
      reader.files.get(segmentFile(segment)).all<MessageRow>(sql, threadValues(root)),
    )
    .sort(comparePlaces);
}

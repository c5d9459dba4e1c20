import { LIMITS } from '../../model/limits';
import type { UnreadFilter } from '../../model/messages/chat';
import type {
  MarkerChange,
  ReadChange,
  SkipChange,
  UnreadChange,
} from '../../model/storage/change';
import { remember } from '../../model/storage/memory';
import type { Edit } from '../edit';
import { writeMemory } from '../memory';
import { updateDetails, updateRow } from '../messages/row-writes';
import {
  comparePlaces,
  isFolded,
  PROVISIONAL,
  readDetails,
  type MessageRow,
  type Place,
} from '../messages/rows';
import type { Catalogue } from '../storage/catalogue';
import type { Files } from '../storage/files';
import { ACCOUNT, segmentFile } from '../storage/schema';
import { IS_SHOWN, lostRoots } from '../threads/lost-roots';
import { IS_FOLDED, newInThread, ROOT, rootOf } from '../threads/thread-index';
import { readPage } from './history';

const END: Place = { at: Number.MAX_SAFE_INTEGER, seq: 0, key: 0 };
const UNREAD_UP_TO = `conversation = ? AND unread AND (at, seq, key) <= (?, ?, ?) AND seq < ?
  AND (? OR ${IS_SHOWN})`;

export function markRead(edit: Edit, { conversation, upTo, only }: ReadChange): void {
  const { files, catalogue } = edit;
  const row = upTo === undefined ? undefined : catalogue.row(upTo);
  const isAllRead = (): boolean => !catalogue.conversation(conversation)?.unread;
  if (only === 'thread') {
    // A read marker stands for the whole conversation, so a thread sends one only if nothing is left.
    if (!row || !readThread(edit, row) || !isAllRead()) return;
    const newest = readPage(files, catalogue, conversation, { limit: 20 });
    return void edit.read.push({ row: newest.findLast((one) => one.direction === 'in') ?? row });
  }
  const last = upTo === undefined ? END : row;
  const newest = last && readUpTo(edit, conversation, last, Number.MAX_SAFE_INTEGER, !only);
  if (!newest) return;
  const leavesThreads =
    !!only && !isAllRead() && !!firstUnread(files, catalogue, conversation, { isFolded: true });
  edit.read.push({ row: newest, leavesThreads });
}

/** Marks a thread read up to one of its messages. True if any of that counted as unread. */
function readThread(edit: Edit, last: MessageRow): boolean {
  const root = rootOf(edit, last);
  const rows = newInThread(edit, root, true).filter((row) => comparePlaces(row, last) <= 0);
  edit.threads.add(String(root.key));
  for (const row of rows)
    updateDetails(edit, updateRow(edit, row, { unread: 0 }), { isUnseen: undefined });
  return rows.some(({ unread }) => unread);
}

export function skipUnread(edit: Edit, { id }: SkipChange): void {
  const row = edit.catalogue.row(id);
  if (row) updateRow(edit, row, { unread: 0 });
}

export function markUnread(edit: Edit, { id }: UnreadChange): void {
  const { files, catalogue } = edit;
  const first = catalogue.row(id);
  if (!first) return;
  const { conversation } = first;
  const later = readPage(files, catalogue, conversation, {
    after: id,
    limit: LIMITS.markedUnread - 1,
    ...(isFolded(first) ? { thread: id } : { skipFolded: true }),
  });
  const rows = [first, ...later];
  for (const row of rows)
    if (row.direction === 'in' && !readDetails(row).retracted) updateRow(edit, row, { unread: 1 });
  const newest = readPage(files, catalogue, conversation, { limit: 1 });
  const key = Math.max(...[...rows, ...newest].map((row) => row.key));
  writeMemory(edit, remember(`unread ${conversation}`, key));
}

/** What the user read before they chose Mark Unread must not undo it, though the server repeats it at each login. */
export function isBeforeMarking({ files }: Edit, { conversation, key }: MessageRow): boolean {
  const sql = 'SELECT CAST(json AS INTEGER) FROM memory WHERE name = ?';
  return key <= (files.get(ACCOUNT).number(sql, [`unread ${conversation}`]) ?? -Infinity);
}

/**
 * A reply from another of the user's devices means that the user has read the earlier messages: those of its
 * thread if it is folded, and else those that are not. A marker may cover both.
 */
export function noteAnswer(
  edit: Edit,
  answer: MessageRow,
  marker?: Pick<MarkerChange, 'coversThreads'>,
): void {
  const { conversation, seq } = answer;
  if (edit.catalogue.conversation(conversation)?.unread && isBeforeMarking(edit, answer)) return;
  if (!marker && isFolded(answer)) return void readThread(edit, answer);
  const withFolded = marker?.coversThreads ?? isFolded(answer);
  if (seq >= PROVISIONAL)
    return void readUpTo(edit, conversation, answer, Number.MAX_SAFE_INTEGER, withFolded);
  const isNews = !isAnswered(edit, answer);
  if (isNews)
    edit.files.write(ACCOUNT, 'UPDATE conversations SET answered_seq = ? WHERE address = ?', [
      seq,
      conversation,
    ]);
  // A provisional position uses this computer's clock, so it cannot be compared with the server's.
  if (isNews || withFolded) readUpTo(edit, conversation, answer, PROVISIONAL, withFolded);
}

/** Whether the server's archive shows that the user has read the message on another device. */
export function isAnswered({ files }: Edit, { conversation, seq }: MessageRow): boolean {
  const sql = 'SELECT answered_seq FROM conversations WHERE address = ?';
  return seq <= (files.get(ACCOUNT).number(sql, [conversation]) ?? -Infinity);
}

/** Marks messages read, and returns the newest one that was unread. */
function readUpTo(
  edit: Edit,
  conversation: string,
  last: Place,
  seqBelow: number,
  withFolded: boolean,
): MessageRow | undefined {
  const { catalogue, files } = edit;
  const newest: MessageRow[] = [];

  for (const range of catalogue.conversation(conversation)?.unread
    ? catalogue.ranges(conversation)
    : []) {
    if (range.unread === 0 || range.first_at > last.at) continue;
    const file = segmentFile(range.segment);
    const lost = JSON.stringify(lostRoots(edit, file, conversation));
    const values = [conversation, last.at, last.seq, last.key, seqBelow, Number(withFolded), lost];
    const [{ count, mentions, roots } = { count: 0, mentions: 0, roots: null }] = files
      .get(file)
      .all<{ count: number; mentions: number; roots: string | null }>(
        `SELECT count(*) AS count, sum(mention) AS mentions, group_concat(DISTINCT ${ROOT}) AS roots
         FROM messages WHERE ${UNREAD_UP_TO}`,
        values,
      );
    if (count === 0) continue;
    for (const root of roots?.split(',') ?? []) edit.threads.add(root);
    for (const which of ['1', 'wire_id NOT NULL']) {
      const sql = `SELECT * FROM messages WHERE ${UNREAD_UP_TO} AND ${which}
        ORDER BY at DESC, seq DESC, key DESC LIMIT 1`;
      newest.push(...files.get(file).all<MessageRow>(sql, values));
    }
    files.write(file, `UPDATE messages SET unread = 0 WHERE ${UNREAD_UP_TO}`, values);
    catalogue.extend({ ...range, unread: -count, mentions: -mentions });
    edit.changedConversation(conversation);
    edit.amend((row) =>
      row.conversation === conversation &&
      row.seq < seqBelow &&
      comparePlaces(row, last) <= 0 &&
      (withFolded || !isFolded(row))
        ? { ...row, unread: 0 }
        : row,
    );
  }
  const row = newest.sort(comparePlaces).at(-1);
  // A call has no id that a read marker could refer to, so the marker uses the message before it.
  return (
    row && { ...row, wire_id: newest.findLast((one) => one.wire_id !== null)?.wire_id ?? null }
  );
}

export function firstUnread(
  files: Files,
  catalogue: Catalogue,
  conversation: string,
  { onlyMentions = false, isFolded: folded, thread }: UnreadFilter,
): MessageRow | undefined {
  const root = thread === undefined ? undefined : catalogue.row(thread);
  if (root) return newInThread({ files, catalogue }, root).find(({ key }) => key !== root.key);
  return catalogue
    .ranges(conversation)
    .filter((range) => (onlyMentions ? range.mentions : range.unread) > 0)
    .flatMap(({ segment }) =>
      files.get(segmentFile(segment)).all<MessageRow>(
        `SELECT * FROM messages WHERE conversation = ? AND unread AND mention >= ?
           AND coalesce(? = ${IS_FOLDED}, 1) ORDER BY at, seq, key LIMIT 1`,
        [conversation, Number(onlyMentions), folded === undefined ? null : Number(folded)],
      ),
    )
    .sort(comparePlaces)[0];
}

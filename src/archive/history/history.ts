import { t } from '../../model/l10n';
import type { PageRequest } from '../../model/messages/chat';
import { badInput } from '../../model/problem';
import { comparePlaces, type MessageRow, type Place } from '../messages/rows';
import type { Catalogue } from '../storage/catalogue';
import type { Files } from '../storage/files';
import type { Value } from '../storage/journal';
import { segmentFile } from '../storage/schema';
import { IS_SHOWN, lostRoots, withoutLost } from '../threads/lost-roots';
import { IN_THREAD, rootOf, segmentsOf, threadValues } from '../threads/thread-index';

const END: Place = { at: Number.MAX_SAFE_INTEGER, seq: 0, key: 0 };
const START: Place = { at: Number.MIN_SAFE_INTEGER, seq: 0, key: 0 };
const NEWEST_FIRST = 'ORDER BY at DESC, seq DESC, key DESC';
const IN_CONVERSATION = 'FROM messages WHERE conversation = ?';
const UNFOLDED = `${IN_CONVERSATION} AND ${IS_SHOWN}`;

/** A segment, and the time of its message that is nearest to the start of the page. */
interface Source {
  segment: number;
  nearest: number;
}

/**
 * The first `limit` rows of several segments, reading forwards (1) or backwards (-1) in time. Segments
 * may overlap in time, so reading continues until no remaining segment can have a row for the page.
 */
function merge(
  sources: Source[],
  way: 1 | -1,
  limit: number,
  read: (file: string) => MessageRow[],
): MessageRow[] {
  let rows: MessageRow[] = [];
  for (const { segment, nearest } of sources.sort((a, b) => way * (a.nearest - b.nearest))) {
    const farthest = rows[limit - 1];
    if (farthest && way * (nearest - farthest.at) > 0) break;
    rows = rows
      .concat(read(segmentFile(segment)))
      .sort((a, b) => way * comparePlaces(a, b))
      .slice(0, limit);
  }
  return rows;
}

/** Oldest first. */
export function readPage(
  files: Files,
  catalogue: Catalogue,
  conversation: string,
  { limit, before, after, oldest, thread, skipFolded }: PageRequest & { limit: number },
): MessageRow[] {
  const reader = { files, catalogue };
  function rowWith(id: string | undefined): MessageRow | undefined {
    const row = id === undefined ? undefined : catalogue.row(id);
    if (id === undefined || row?.conversation === conversation) return row;
    throw badInput(t('The conversation with {0} has no message {1}.', conversation, id));
  }
  const from = rowWith(after ?? before) ?? (oldest ? START : END);
  const member = rowWith(thread);
  const root = member && rootOf(reader, member);

  const select = (rest: string) => (file: string) => {
    const read = (rows: string, ...values: Value[]): MessageRow[] =>
      files
        .get(file)
        .all(`SELECT * ${rows} AND ${rest} LIMIT ?`, [
          ...values,
          from.at,
          from.seq,
          from.key,
          limit,
        ]);
    if (root) return read(IN_THREAD, ...threadValues(root));
    if (!skipFolded) return read(IN_CONVERSATION, conversation);
    const lost = lostRoots(reader, file, conversation);
    return read(UNFOLDED, conversation, JSON.stringify(lost)).map((row) => withoutLost(row, lost));
  };

  const segments = root && segmentsOf(reader, root);
  const ranges = catalogue
    .ranges(conversation)
    .filter(({ segment }) => segments?.includes(segment) ?? true);
  if (after !== undefined || from === START) {
    const later = ranges
      .filter(({ last_at }) => last_at >= from.at)
      .map(({ segment, first_at }) => ({ segment, nearest: first_at }));
    return merge(later, 1, limit, select('(at, seq, key) > (?, ?, ?) ORDER BY at, seq, key'));
  }
  const earlier = ranges
    .filter(({ first_at }) => first_at <= from.at)
    .map(({ segment, last_at }) => ({ segment, nearest: last_at }));
  return merge(earlier, -1, limit, select(`(at, seq, key) < (?, ?, ?) ${NEWEST_FIRST}`)).reverse();
}

/** Pages through the server's archive, in either direction. */
import type { SyncCursor, SyncMark } from '../../model/history/sync';
import { isTemporary, StanzaError } from '../../stanza/stanza-error';
import type { Archived, ArchivePage, ArchiveQuery } from './archive-query';

const SETTLING_MS = 10_000;
const MOST_UNSETTLED = 500;

/** One page, and the cursor to store with it. */
export interface Step {
  /** The results, oldest first, each with its position. */
  placed: (Archived & Required<SyncMark>)[];
  /** These sequence numbers replace those that an earlier pass gave the same results. */
  recounts?: boolean;
  cursor: SyncCursor;
  total: number | undefined;
  done: boolean;
}

/**
 * The page beyond a mark, or `undefined` if the server no longer knows the mark's id. A server that has
 * expired that message should answer `item-not-found`. Prosody 13 returns an empty page instead, and a
 * server that has changed its kind of ids returns some other error.
 */
async function pageBeyond(
  query: ArchiveQuery,
  mark: SyncMark | undefined,
  way: 1 | -1,
): Promise<ArchivePage | undefined> {
  const range = way === 1 ? { after: mark?.id } : { before: mark?.id ?? '' };
  if (!mark?.id) return query(range);
  try {
    const page = await query(range);
    if (page.last !== undefined) return page;
    const end = await query(way === 1 ? { before: '', max: 1 } : { max: 1 });
    const distance = way * ((end.results[0]?.stamp ?? NaN) - (mark.stamp ?? NaN));
    if (end.last === undefined || end.last === mark.id || distance < 0) return page;
    // The message at the archive's end may have arrived between the two queries.
    const again = await query(range);
    return again.last === undefined ? undefined : again;
  } catch (error) {
    if (error instanceof StanzaError && !isTemporary(error)) return undefined;
    throw error;
  }
}

/** Numbers the results outwards from the mark. Their times stay in order, even if the server's clock jumped. */
function place(results: Archived[], mark: SyncMark | undefined, way: 1 | -1): Step['placed'] {
  let { at, seq } = mark ?? { at: undefined, seq: 0 };
  const outwards = way === 1 ? results : results.toReversed();
  const placed = outwards.map((result) => {
    const stamp = result.stamp ?? at ?? Date.now();
    at = at === undefined || way * (stamp - at) > 0 ? stamp : at;
    return { id: result.id, message: result.message, stamp, at, seq: (seq += way) };
  });
  return way === 1 ? placed : placed.reverse();
}

function markAt(id: string | undefined, nearest: SyncMark | undefined): SyncMark | undefined {
  // Continuing from a stamp in the future would skip every message before that time.
  const stamp = nearest?.stamp === undefined ? undefined : Math.min(nearest.stamp, Date.now());
  return id === undefined ? undefined : { id, at: nearest?.at, stamp, seq: nearest?.seq ?? 0 };
}

/**
 * Returns a function that fetches the next page after the cursor. The cursor stays a little behind the
 * newest result: ejabberd assigns a message's position before storing it, so a message can turn up
 * behind a page that was already fetched.
 */
export function stepsForwards(query: ArchiveQuery, start: SyncCursor): () => Promise<Step> {
  let cursor = start;
  let position = start.newest;
  let recounts = true;
  const unsettled: SyncMark[] = [];

  return async () => {
    const from = position;
    let base = from;
    let page = await pageBeyond(query, from, 1);
    if (!page) {
      // Other messages may have expired too, so numbering continues from the highest number so far.
      base = cursor.furthest ?? from;
      recounts = false;
      page = await query({ start: from?.stamp });
    }
    const placed = place(page.results, base, 1);
    position = markAt(page.last, placed.at(-1) ?? base) ?? from;

    unsettled.push(...placed.flatMap((result) => markAt(result.id, result) ?? []));
    const settledBy = (position?.stamp ?? 0) - SETTLING_MS;
    const settled = unsettled.findLastIndex(({ stamp = 0 }) => stamp <= settledBy) + 1;
    const newest = unsettled.splice(0, Math.max(settled, unsettled.length - MOST_UNSETTLED)).at(-1);
    cursor = { ...cursor, newest: newest ?? cursor.newest, furthest: position };

    // Also stops if the server neither finishes nor advances, or it would be queried for ever.
    const done = page.complete || position?.id === from?.id;
    return { placed, recounts, cursor, total: page.total, done };
  };
}

/** Without a cursor, fetches the newest page and creates a cursor. */
export async function stepBackwards(
  query: ArchiveQuery,
  cursor: SyncCursor | undefined,
): Promise<Step> {
  const oldest = cursor?.oldest;
  const page =
    (await pageBeyond(query, oldest, -1)) ?? (await query({ before: '', end: oldest?.stamp }));
  const placed = place(page.results, oldest, -1);
  const mark = markAt(page.first, placed[0] ?? oldest) ?? oldest;
  const complete = page.complete || mark?.id === oldest?.id;
  const newest = cursor ? cursor.newest : markAt(page.last, placed.at(-1));
  return {
    placed,
    cursor: { ...cursor, newest, oldest: mark, complete },
    total: page.total,
    done: complete,
  };
}

/** A cursor that refetches all history from the newest message, with the same sequence numbers. */
export function fromTheTop(cursor: SyncCursor): SyncCursor {
  const seq = ((cursor.furthest ?? cursor.newest)?.seq ?? -1) + 1;
  const owedUntil = Math.min(cursor.owedUntil ?? Infinity, cursor.oldest?.at ?? Date.now());
  return { ...cursor, oldest: { id: '', seq }, complete: false, owedUntil };
}

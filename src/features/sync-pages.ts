/** Walking the server's archive a page at a time, in either direction. */
import type { SyncCursor, SyncMark } from '../model/sync';
import { StanzaError } from '../stanza/stanza-error';
import type { Archived, ArchivePage, ArchiveQuery } from './archive-query';

/** One page, and where the cursor stands once it is stored. */
export interface Step {
  /** Oldest first, each with its place. */
  placed: (Archived & SyncMark)[];
  cursor: SyncCursor;
  total: number | undefined;
  done: boolean;
}

/** The server may have expired the message that a mark names. Its time will do then. */
async function orByTime(
  byId: Promise<ArchivePage>,
  byTime: () => Promise<ArchivePage>,
): Promise<ArchivePage> {
  try {
    return await byId;
  } catch (error) {
    if (error instanceof StanzaError && error.condition === 'item-not-found') return byTime();
    throw error;
  }
}

/** Numbers the results away from the mark. Their times never cross, even if the server's clock did. */
function place(results: Archived[], mark: SyncMark | undefined, way: 1 | -1): Step['placed'] {
  let { at, seq } = mark ?? { at: undefined, seq: 0 };
  const outwards = way === 1 ? results : results.toReversed();
  const placed = outwards.map((result) => {
    const stamp = result.stamp ?? at ?? Date.now();
    at = at === undefined || way * (stamp - at) > 0 ? stamp : at;
    return { ...result, at, seq: (seq += way) };
  });
  return way === 1 ? placed : placed.reverse();
}

function markAt(id: string | undefined, nearest: SyncMark | undefined): SyncMark | undefined {
  return id === undefined ? undefined : { id, at: nearest?.at ?? 0, seq: nearest?.seq ?? 0 };
}

export async function stepForwards(query: ArchiveQuery, cursor: SyncCursor): Promise<Step> {
  const { newest } = cursor;
  const page = await orByTime(query({ after: newest?.id }), () => query({ start: newest?.at }));
  const placed = place(page.results, newest, 1);
  const mark = markAt(page.last, placed.at(-1) ?? newest) ?? newest;
  // A server that neither finishes nor moves on would be asked for ever.
  const done = page.complete || mark?.id === newest?.id;
  return { placed, cursor: { ...cursor, newest: mark }, total: page.total, done };
}

/** Without a cursor it fetches the newest page, and makes one. */
export async function stepBackwards(
  query: ArchiveQuery,
  cursor: SyncCursor | undefined,
): Promise<Step> {
  const oldest = cursor?.oldest;
  const page = await orByTime(query({ before: oldest?.id ?? '' }), () =>
    query({ before: '', end: oldest?.at }),
  );
  const placed = place(page.results, oldest, -1);
  const mark = markAt(page.first, placed[0] ?? oldest) ?? oldest;
  const complete = page.complete || mark?.id === oldest?.id;
  const newest = cursor ? cursor.newest : markAt(page.last, placed.at(-1));
  return { placed, cursor: { newest, oldest: mark, complete }, total: page.total, done: complete };
}

/** The end of a commit: messages join the threads that it has completed, and each root gets its summary. */
import type { ThreadSummary } from '../../model/messages/chat';
import { VERDICTS } from '../../model/threads/thread';
import type { Edit, Reader } from '../edit';
import { updateDetails } from '../messages/row-writes';
import {
  comparePlaces,
  furtherIds,
  readDetails,
  segmentOf,
  type MessageRow,
  type Place,
} from '../messages/rows';
import { versionsOf } from '../messages/versions';
import { segmentFile } from '../storage/schema';
import { placeInThread } from './joining';
import { IN_THREAD, IS_NEW, referringTo, repliesOf, threadValues } from './thread-index';

const MOST_PEOPLE = 5;

interface Reply extends Place {
  sender: string;
  sent_at: number;
  is_new: number;
  is_erased: number;
  /** The body, if it is short enough to be a verdict. */
  word: string | null;
}

const REPLIES = `SELECT key, at, seq, sender, sent_at, ${IS_NEW} AS is_new,
  CASE WHEN length(body) < 20 AND details ->> '$.retracted' IS NULL THEN trim(body) END AS word,
  details ->> '$.retracted' NOT NULL AND details ->> '$.retracted.isKept' IS NULL AS is_erased
  ${IN_THREAD} AND key != ?2`;

/** The messages whose place depends on this one's. */
export function dependentsOf({ files, catalogue }: Reader, row: MessageRow): MessageRow[] {
  const { conversation, at } = row;
  const versions = versionsOf(files, row);
  const referring = (ids: (string | null)[], since?: number): MessageRow[] =>
    [...new Set(ids)].flatMap((id) =>
      id === null ? [] : catalogue.indexedUnder(conversation, referringTo(id), since),
    );
  return [
    ...referring(
      versions.flatMap(({ wire_id, origin_id }) => [wire_id, origin_id]),
      at,
    ),
    ...referring([...versions.map(({ stanza_id }) => stanza_id), ...furtherIds(row)]),
    ...catalogue.indexedUnder(conversation, repliesOf(row.key)),
  ];
}

/** Returns the messages that have moved. */
function placeAll(edit: Edit, rows: MessageRow[]): MessageRow[] {
  const placeOf = (row: MessageRow): string => {
    const { inThreadOf, isFolded } = readDetails(row);
    return `${inThreadOf} ${isFolded}`;
  };
  return [...new Set(rows.sort(comparePlaces).map(({ key }) => key))].flatMap((key) => {
    // Read again, since placing one message may change another.
    const before = edit.catalogue.row(key);
    const after = before && placeInThread(edit, before);
    return after && placeOf(after) !== placeOf(before) ? after : [];
  });
}

function summaryOf(replies: Reply[]): ThreadSummary | undefined {
  const shown = replies.filter(({ is_erased }) => !is_erased).reverse();
  const [newest] = shown;
  const verdict = shown.find(
    ({ word }) => word === VERDICTS.resolved || word === VERDICTS.reopened,
  );
  return (
    newest && {
      count: shown.length,
      unread: shown.filter(({ is_new }) => is_new).length,
      people: [...new Set(shown.map(({ sender }) => sender))].slice(0, MOST_PEOPLE),
      lastAt: newest.sent_at,
      ...(verdict?.word === VERDICTS.resolved && { isResolved: true }),
    }
  );
}

/** Returns the root if its thread now begins earlier or later, which decides on plain replies to it. */
function summarize(edit: Edit, id: string): MessageRow[] {
  const { files, catalogue } = edit;
  const root = catalogue.row(id);
  if (!root) return [];
  const replies = catalogue
    .segmentsWith(root.conversation, repliesOf(id), Infinity)
    .flatMap((segment) => files.get(segmentFile(segment)).all<Reply>(REPLIES, threadValues(root)))
    .sort(comparePlaces);
  const first = replies[0]?.key;
  const segments = [...new Set(replies.map(({ key }) => segmentOf(key)))];
  const updated = updateDetails(edit, root, {
    replies: summaryOf(replies),
    repliesIn: first === undefined ? undefined : { segments, first },
  });
  return first === readDetails(root).repliesIn?.first ? [] : [updated];
}

export function settleThreads(edit: Edit): void {
  const { catalogue, threads } = edit;
  const noteThreadOf = (row: MessageRow): void => {
    const { inThreadOf } = readDetails(row);
    if (inThreadOf !== undefined) threads.add(inThreadOf);
  };
  for (const row of edit.rows()) if (row.details?.includes('"inThreadOf"')) noteThreadOf(row);
  let waiting = [
    ...edit.storedIds.flatMap(([conversation, id, since]) =>
      catalogue.indexedUnder(conversation, referringTo(id), since),
    ),
    ...edit.removed.flatMap((row) => dependentsOf(edit, row)),
  ];
  while (waiting.length + threads.size > 0) {
    let moved = placeAll(edit, waiting);
    moved.forEach(noteThreadOf);
    if (moved.length === 0) {
      moved = [...threads].flatMap((id) => summarize(edit, id));
      threads.clear();
    }
    waiting = moved.flatMap((row) => dependentsOf(edit, row));
  }
}

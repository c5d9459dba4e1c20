/** Reading what is unread and meant for the user. */
import type { InboxItem } from '../../model/notifications/inbox';
import type { Reader } from '../edit';
import { comparePlaces, readDetails, toMessage, type MessageRow } from '../messages/rows';
import type { MessageRange } from '../storage/catalogue';
import { ACCOUNT, segmentFile } from '../storage/schema';
import { IS_FOLDED, ROOT } from '../threads/thread-index';

export interface InboxQuery {
  /** In these conversations, only mentions count. */
  rooms: string[];
  muted: string[];
  limit: number;
}

/** An item's newest message. `item` is a root's id, a mention's key, or empty for a person's messages. */
interface Group extends MessageRow {
  item: string | number;
  count: number;
}

const RANGES = 'SELECT * FROM stretches WHERE unread > 0 ORDER BY last_at DESC';
/** Text that sorts as the messages do. A row's other columns are those of its greatest. */
const PLACE = "printf('%016d%016d', at, seq + (1 << 46))";
const groups = (item: string, which: string): string =>
  `SELECT *, ${item} AS item, count(*) AS count, max(${PLACE}) AS place FROM messages
   WHERE conversation = ? AND unread AND ${which} GROUP BY item ORDER BY place DESC LIMIT ?`;
const IN_ROOM = groups(`coalesce(${ROOT}, key)`, 'mention');
const IN_CHAT = groups(`iif(${IS_FOLDED}, ${ROOT}, '')`, '1');

function toItem({ catalogue }: Reader, group: Group): InboxItem {
  const { item, count, type } = group;
  const message = toMessage(group);
  const root = typeof item === 'string' && item !== '' ? catalogue.row(item) : undefined;
  if (root) return { kind: 'thread', message, count, root: toMessage(root) };
  if (type !== 'groupchat') return { kind: 'direct', message, count };
  const { reply, mentions } = readDetails(group);
  return { kind: reply && !mentions ? 'reply' : 'mention', message, count };
}

/** Newest first. Segments that are too old to add an item are not read, so a count may be too low. */
export function readInbox(reader: Reader, { rooms, muted, limit }: InboxQuery): InboxItem[] {
  const [isRoom, isMuted] = [new Set(rooms), new Set(muted)];
  const found = new Map<string, Group>();
  const newest = (): Group[] =>
    [...found.values()].sort((a, b) => comparePlaces(b, a)).slice(0, limit);

  for (const range of reader.files.get(ACCOUNT).all<MessageRange>(RANGES)) {
    const { conversation, segment, mentions, last_at } = range;
    if (isMuted.has(conversation) || (isRoom.has(conversation) && mentions === 0)) continue;
    if (found.size >= limit && last_at < (newest().at(-1)?.at ?? Infinity)) break;
    const sql = isRoom.has(conversation) ? IN_ROOM : IN_CHAT;
    const db = reader.files.get(segmentFile(segment));
    for (const group of db.all<Group>(sql, [conversation, limit])) {
      const key = JSON.stringify([conversation, group.item]);
      const other = found.get(key);
      const later = other && comparePlaces(other, group) > 0 ? other : group;
      found.set(key, { ...later, count: group.count + (other?.count ?? 0) });
    }
  }
  return newest().map((group) => toItem(reader, group));
}

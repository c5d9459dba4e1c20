/** A search goes one segment at a time, so that messages can be stored in between. */
import type { ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { isNamed } from '../../model/search/fold';
import type { Search } from '../../model/search/search';
import type { Reader } from '../edit';
import { comparePlaces, toMessage, type MessageRow, type Place } from '../messages/rows';
import type { Database } from '../storage/database';
import type { Value } from '../storage/journal';
import { ACCOUNT, segmentFile } from '../storage/schema';
import { checkFor, cheapConditions } from './matching';

export interface Query extends Omit<Search, 'from' | 'in'> {
  conversations?: string[];
  /** The sender must have one of these addresses or, in a room, one of these nicknames. */
  senders?: { addresses: string[]; nicks: string[] };
}

export interface Hit {
  at: number;
  message: ChatMessage;
}

const AMONG = 'IN (SELECT value FROM json_each(?))';

/** The segments that may hold a hit, each with an upper bound on its hits' times; newest first. */
export function planSearch({ files, catalogue }: Reader, query: Query): [number, number][] {
  const { conversations, after } = query;
  const segments = conversations
    ? files.get(ACCOUNT).all<{ number: number; last_at: number }>(
        `SELECT segment AS number, max(last_at) AS last_at FROM stretches
         WHERE conversation ${AMONG} GROUP BY segment ORDER BY 2 DESC`,
        [JSON.stringify(conversations)],
      )
    : catalogue.segmentsByTime();
  return segments
    .filter(({ last_at }) => last_at >= (after ?? -Infinity))
    .map(({ number, last_at }) => [number, last_at]);
}

/** Newest first. */
export function searchSegment(
  { files, catalogue }: Reader,
  segment: number,
  query: Query,
  limit: number,
): Hit[] {
  // The segment may have been dropped as damaged since the search began.
  if (!catalogue.holdsMessages(segment)) return [];
  return files.readOnce(segmentFile(segment), (db) => hitsIn(db, query, limit));
}

function hitsIn(db: Database, query: Query, limit: number): Hit[] {
  const { tables, conditions, values } = cheapConditions(query);
  function narrow(condition: string, value: Value | string[] | undefined): void {
    if (value === undefined) return;
    conditions.push(condition);
    values.push(Array.isArray(value) ? JSON.stringify(value) : value);
  }
  const matching = (): string => `FROM ${tables} WHERE ${conditions.join(' AND ')}`;

  narrow(`conversation ${AMONG}`, query.conversations);
  narrow('sent_at >= ?', query.after);
  narrow('sent_at < ?', query.before);
  if (query.senders) {
    const { addresses, nicks } = query.senders;
    const occupants = db
      .all<{ sender: string }>(
        `SELECT DISTINCT sender ${matching()} AND instr(sender, '/')`,
        values,
      )
      .map(({ sender }) => sender)
      .filter((sender) => nicks.some((nick) => isNamed(splitOccupant(sender)[1] ?? '', nick)));
    narrow(`sender ${AMONG}`, [...addresses, ...occupants]);
  }
  const isHit = checkFor(query);
  const order = 'ORDER BY at DESC, seq DESC, key DESC LIMIT ?';
  // The rows are read only until there are enough hits.
  const keys = isHit
    ? db.all<Place>(`SELECT at, seq, key ${matching()}`, values).sort((a, b) => comparePlaces(b, a))
    : db.all<Place>(`SELECT at, seq, key ${matching()} ${order}`, [...values, limit]);
  const hits: Hit[] = [];
  for (const { key } of keys) {
    const [row] = db.all<MessageRow>('SELECT * FROM messages WHERE key = ?', [key]) as [MessageRow];
    const message = toMessage(row);
    if ((isHit?.(message) ?? true) && hits.push({ at: row.at, message }) === limit) break;
  }
  return hits;
}

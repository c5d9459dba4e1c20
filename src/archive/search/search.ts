/** A search goes one segment at a time, so that messages can be stored in between. */
import type { ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { isNamed } from '../../model/search/search';
import type { Reader } from '../edit';
import { toMessage, type MessageRow } from '../messages/rows';
import type { Database } from '../storage/database';
import type { Value } from '../storage/journal';
import { ACCOUNT, segmentFile } from '../storage/schema';
import { toQuery } from './words';

export interface Query {
  words: string;
  conversations?: string[];
  /** The sender must have one of these addresses or, in a room, one of these nicknames. */
  senders?: { addresses: string[]; nicks: string[] };
  after?: number;
  before?: number;
  hasCode?: boolean;
}

export interface Hit {
  at: number;
  message: ChatMessage;
}

const AMONG = 'IN (SELECT value FROM json_each(?))';
const HAS_CODE =
  "(substr(body, 1, 3) = '```' OR instr(body, char(10) || '```') OR instr(body, '> ```'))";

/** The segments that may hold a hit, each with an upper bound on its hits' times; newest first. */
export function planSearch({ files, catalogue }: Reader, query: Query): [number, number][] {
  const { words, conversations, senders, after, before, hasCode } = query;
  if (!hasCode && (toQuery(words) ?? conversations ?? senders ?? after ?? before) === undefined)
    return [];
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
  const conditions = [
    "(body != '' OR subject NOT NULL OR parts NOT NULL)",
    ...(query.hasCode ? [HAS_CODE] : []),
  ];
  const values: Value[] = [];
  function narrow(condition: string, value: Value | string[] | undefined): void {
    if (value === undefined) return;
    conditions.push(condition);
    values.push(Array.isArray(value) ? JSON.stringify(value) : value);
  }
  const matching = (): string => `FROM messages WHERE ${conditions.join(' AND ')}`;

  narrow('key IN (SELECT docid FROM search WHERE search MATCH ?)', toQuery(query.words));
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
  return db
    .all<MessageRow>(`SELECT * ${matching()} ORDER BY at DESC, seq DESC, key DESC LIMIT ?`, [
      ...values,
      limit,
    ])
    .map((row) => ({ at: row.at, message: toMessage(row) }));
}

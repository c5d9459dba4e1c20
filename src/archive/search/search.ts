/** A search goes in short steps, so that messages can be stored in between. */
import type { ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { isNamed } from '../../model/search/fold';
import type { Search } from '../../model/search/search';
import type { Reader } from '../edit';
import { comparePlaces, toMessage, type MessageRow, type Place } from '../messages/rows';
import type { Database } from '../storage/database';
import type { Value } from '../storage/journal';
import { ACCOUNT, segmentFile } from '../storage/schema';
import { checkFor, cheapConditions, type Check } from './matching';
import { pairsNeededBy } from './pairs';
import type { Candidates, PhraseIndex } from './phrase-index';

/** The sender must have one of these addresses or, in a room, one of these nicknames. */
interface Senders {
  addresses: string[];
  nicks: string[];
}

export interface Query extends Omit<Search, 'from' | 'in'> {
  conversations?: string[];
  senders?: Senders;
}

export interface Hit {
  at: number;
  message: ChatMessage;
}

export interface Step {
  /** How many segments. */
  searched: number;
  hits: Hit[];
}

/** Of an index of phrases, or of a message through one. A segment in SQLite is a step by itself. */
const READS_PER_STEP = 50;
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

/** Takes these segments in turn, until it has done a few milliseconds' work. */
export function searchStep(
  reader: Reader,
  phrases: PhraseIndex,
  segments: number[],
  query: Query,
  limit: number,
): Step {
  const pairs = pairsNeededBy(query.terms);
  // Only SQLite's index knows where a word may match, so with one the phrases can only rule a segment out.
  const needsSqlite = query.terms.some(({ kind, isExcluded }) => kind !== 'phrase' && !isExcluded);
  const isHit = checkFor(query);
  const pick = hitPicker(query, isHit, limit);
  const mostCandidates = isHit ? undefined : limit;
  const step: Step = { searched: 0, hits: [] };
  let reads = 0;
  for (const segment of segments) {
    const hits = phrases.find(segment, pairs, (candidates) => {
      reads += candidates.keys.length;
      return needsSqlite ? undefined : pick(candidates);
    });
    step.hits = step.hits.concat(
      hits ??
        searchInSqlite(reader, segment, (db) => pick(candidatesIn(db, query, mostCandidates))),
    );
    step.searched++;
    if (!hits || ++reads >= READS_PER_STEP) break;
  }
  return step;
}

/** The segment may have been dropped as damaged since the search began. */
function searchInSqlite(
  { files, catalogue }: Reader,
  segment: number,
  search: (db: Database) => Hit[],
): Hit[] {
  return catalogue.holdsMessages(segment) ? files.readOnce(segmentFile(segment), search) : [];
}

function isFrom({ addresses, nicks }: Senders, sender: string): boolean {
  const [, name] = splitOccupant(sender);
  return (
    addresses.includes(sender) || (name !== undefined && nicks.some((nick) => isNamed(name, nick)))
  );
}

function passesFilters(row: MessageRow, query: Query): boolean {
  const { conversations, senders, mentionsMe, after = -Infinity, before = Infinity } = query;
  return (
    (conversations?.includes(row.conversation) ?? true) &&
    (!senders || isFrom(senders, row.sender)) &&
    (!mentionsMe || row.mention === 1) &&
    row.sent_at >= after &&
    row.sent_at < before
  );
}

/** The rows are read only until there are enough hits. */
function hitPicker(
  query: Query,
  isHit: Check | undefined,
  limit: number,
): (candidates: Candidates) => Hit[] {
  return ({ keys, read }) => {
    const hits: Hit[] = [];
    for (const key of keys) {
      const row = read(key);
      if (!passesFilters(row, query)) continue;
      const message = toMessage(row);
      if ((isHit?.(message) ?? true) && hits.push({ at: row.at, message }) === limit) break;
    }
    return hits;
  };
}

/** The filters are applied here too, since a word, or no term at all, leaves many rows to read. */
function candidatesIn(db: Database, query: Query, limit: number | undefined): Candidates {
  const { tables, conditions, values } = cheapConditions(query);
  function narrow(condition: string, value: Value | string[] | undefined): void {
    if (value === undefined) return;
    conditions.push(condition);
    values.push(Array.isArray(value) ? JSON.stringify(value) : value);
  }
  const matching = (): string => `FROM ${tables} WHERE ${conditions.join(' AND ')}`;

  const { conversations, after, before, senders } = query;
  narrow(`conversation ${AMONG}`, conversations);
  narrow('sent_at >= ?', after);
  narrow('sent_at < ?', before);
  if (senders) {
    const occupants = db
      .all<{ sender: string }>(
        `SELECT DISTINCT sender ${matching()} AND instr(sender, '/')`,
        values,
      )
      .map(({ sender }) => sender)
      .filter((sender) => isFrom(senders, sender));
    narrow(`sender ${AMONG}`, [...senders.addresses, ...occupants]);
  }
  const order = 'ORDER BY at DESC, seq DESC, key DESC LIMIT ?';
  const places =
    limit === undefined
      ? db
          .all<Place>(`SELECT at, seq, key ${matching()}`, values)
          .sort((a, b) => comparePlaces(b, a))
      : db.all<Place>(`SELECT at, seq, key ${matching()} ${order}`, [...values, limit]);
  return {
    keys: places.map(({ key }) => key),
    read: (key) =>
      db.all<MessageRow>('SELECT * FROM messages WHERE key = ?', [key])[0] as MessageRow,
  };
}

import type { Conversation } from '../../model/messages/chat';
import { fileOf, KEYS_PER_SEGMENT, segmentOf, type MessageRow } from '../messages/rows';
import type { Files } from './files';
import { IdFilter, idHash } from './id-filter';
import { ACCOUNT, segmentFile } from './schema';

/** The part of one conversation that one segment holds: a row of the `stretches` table. */
export interface MessageRange {
  conversation: string;
  segment: number;
  first_at: number;
  last_at: number;
  unread: number;
  /** How many of the unread messages mention the user. */
  mentions: number;
}

interface Segments {
  open: number;
  /** The open segment's last key, once it holds a message. */
  lastKey?: number;
  openHashes: Set<number>;
  /** The closed segments' filters, newest first. */
  filters: Map<number, IdFilter>;
}

const CONVERSATIONS = 'SELECT address, unread, mentions, last_at AS lastAt FROM conversations';
const CONVERSATION = { table: 'conversations', sql: `${CONVERSATIONS} WHERE address = ?` };
const SEGMENT = { table: 'segments', sql: 'SELECT last_at FROM segments WHERE number = ?' };

/** Records which segment holds what, so that a query opens as few segments as possible. */
export class Catalogue {
  #segments: Segments | undefined;
  /** Hashes that this batch has added to closed segments, whose filters do not have them yet. */
  readonly #unfiltered = new Map<number, Set<number>>();

  constructor(private readonly files: Files) {}

  /** Drops cached state, which a failed batch may have changed. */
  reset(): void {
    this.#segments = undefined;
    this.#unfiltered.clear();
  }

  conversations(): Conversation[] {
    return this.files.get(ACCOUNT).all(`${CONVERSATIONS} ORDER BY last_at DESC, address`);
  }

  conversation(address: string): Conversation | undefined {
    return this.files.get(ACCOUNT).cachedRow<Conversation>(CONVERSATION, address);
  }

  /** With `since`, only the ranges that end at or after that time. */
  ranges(conversation: string, since: number = -Number.MAX_SAFE_INTEGER): MessageRange[] {
    return this.files
      .get(ACCOUNT)
      .all('SELECT * FROM stretches WHERE conversation = ? AND last_at >= ?', [
        conversation,
        since,
      ]);
  }

  /** The segments that hold anything, the one with the newest message first. */
  segmentsByTime(): { number: number; last_at: number }[] {
    return this.files
      .get(ACCOUNT)
      .all('SELECT number, last_at FROM segments WHERE last_at IS NOT NULL ORDER BY last_at DESC');
  }

  /** The same without the open one. */
  closedSegments(): number[] {
    const open = this.openNumber();
    return this.segmentsByTime().flatMap(({ number }) => (number === open ? [] : number));
  }

  /** The message with this local id. */
  row(id: string | number): MessageRow | undefined {
    const key = Number(id);
    if (!Number.isSafeInteger(key) || !this.holdsMessages(segmentOf(key))) return undefined;
    return this.files
      .get(fileOf(key))
      .all<MessageRow>('SELECT * FROM messages WHERE key = ?', [key])[0];
  }

  /** The segments that may have this wire id. Capped, like `candidates`, so a reused id cannot slow lookups. */
  segmentsWith(conversation: string, id: string, most = 4): number[] {
    const hash = idHash(conversation, id);
    const { open, openHashes, filters } = this.#load();
    const segments = openHashes.has(hash) ? [open] : [];
    for (const [segment, filter] of filters) {
      if (filter.has(hash) || this.#unfiltered.get(segment)?.has(hash)) segments.push(segment);
    }
    return segments.slice(0, most);
  }

  /** The messages that may have this wire id. */
  candidates(conversation: string, id: string): MessageRow[] {
    return this.segmentsWith(conversation, id).flatMap((segment) =>
      this.files.get(segmentFile(segment)).all<MessageRow>(
        `SELECT messages.* FROM ids JOIN messages USING (key)
           WHERE hash = ? AND conversation = ? ORDER BY ids.key DESC LIMIT 50`,
        [idHash(conversation, id), conversation],
      ),
    );
  }

  /** Every message that may be indexed under this name, or only those from a time on. Hashes can collide. */
  indexedUnder(conversation: string, name: string, since = -Number.MAX_SAFE_INTEGER): MessageRow[] {
    return this.segmentsWith(conversation, name, Infinity)
      .flatMap((segment) =>
        this.files
          .get(segmentFile(segment))
          .all<MessageRow>(
            'SELECT messages.* FROM ids JOIN messages USING (key) WHERE hash = ? AND +at >= ?',
            [idHash(conversation, name), since],
          ),
      )
      .filter((row) => conversation === '' || row.conversation === conversation);
  }

  holdsMessages(segment: number): boolean {
    return this.#lastAt(segment) !== undefined;
  }

  openNumber(): number {
    return this.files.get(ACCOUNT).number('SELECT max(number) FROM segments') ?? 1;
  }

  /** The key for a new message, in the open segment. */
  nextKey(): number {
    const segments = this.#load();
    if (segments.lastKey === undefined) this.files.create(segmentFile(segments.open));
    return (segments.lastKey = (segments.lastKey ?? segments.open * KEYS_PER_SEGMENT) + 1);
  }

  /** Makes a message findable by this wire id. */
  addId(row: Pick<MessageRow, 'conversation' | 'key'>, id: string): void {
    const hash = idHash(row.conversation, id);
    const { open, openHashes } = this.#load();
    this.files.write(fileOf(row.key), 'INSERT OR IGNORE INTO ids VALUES (?, ?)', [hash, row.key]);
    const segment = segmentOf(row.key);
    if (segment === open) openHashes.add(hash);
    else
      this.#unfiltered.set(segment, (this.#unfiltered.get(segment) ?? new Set<number>()).add(hash));
  }

  /** Widens a range, and adds to its counts. */
  extend({ conversation, segment, first_at, last_at, unread, mentions }: MessageRange): void {
    this.files.write(
      ACCOUNT,
      `INSERT INTO stretches VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT DO UPDATE
       SET first_at = min(first_at, ?3), last_at = max(last_at, ?4),
       unread = unread + ?5, mentions = mentions + ?6`,
      [conversation, segment, first_at, last_at, unread, mentions],
    );
    // Old history, which is most of what is stored, needs no update of `conversations` or `segments`.
    const isNewest = last_at > (this.conversation(conversation)?.lastAt ?? -Infinity);
    if (isNewest || unread !== 0 || mentions !== 0) {
      this.files.write(
        ACCOUNT,
        `INSERT INTO conversations (address, last_at, unread, mentions) VALUES (?1, ?2, ?3, ?4)
       ON CONFLICT DO UPDATE
       SET last_at = max(last_at, ?2), unread = unread + ?3, mentions = mentions + ?4`,
        [conversation, last_at, unread, mentions],
      );
    }
    if (last_at > (this.#lastAt(segment) ?? -Infinity)) {
      this.files.write(ACCOUNT, 'UPDATE segments SET last_at = ? WHERE number = ?', [
        last_at,
        segment,
      ]);
    }
  }

  /** Ends a batch: brings the filters up to date, and closes the open segment at this size. */
  finishBatch(bytes: number): void {
    for (const segment of this.#unfiltered.keys()) {
      this.#load().filters.set(segment, this.#writeFilter(segment));
    }
    this.#unfiltered.clear();
    if (this.#segments?.lastKey === undefined) return;
    const { open } = this.#segments;
    if (this.files.get(segmentFile(open)).size >= bytes) this.#close(open);
  }

  /** Removes a segment from the catalogue. Its number is never used again, so neither are its keys. */
  drop(segment: number): void {
    const write = (sql: string): void => this.files.write(ACCOUNT, sql, [segment]);
    write(
      `UPDATE conversations SET unread = conversations.unread - lost.unread,
       mentions = conversations.mentions - lost.mentions FROM stretches AS lost
       WHERE lost.segment = ? AND lost.conversation = address`,
    );
    write('DELETE FROM stretches WHERE segment = ?');
    write(`DELETE FROM outbox WHERE key / ${KEYS_PER_SEGMENT} = ?`);
    write('REPLACE INTO segments (number) VALUES (?)');
    write('INSERT OR IGNORE INTO segments (number) VALUES (? + 1)');
    this.reset();
  }

  /** Rebuilds a segment's entries from its file, and closes the segment. */
  rebuild(segment: number): void {
    this.drop(segment);
    const db = this.files.get(segmentFile(segment));
    const pending = db.all<{ key: number; wire_id: string }>(
      `SELECT key, wire_id, 0 AS number FROM messages WHERE status = 'pending' AND NOT edited
       UNION SELECT key, wire_id, number FROM versions WHERE status = 'pending' ORDER BY key, number`,
    );
    for (const range of this.#rangesIn(segment)) this.extend(range);
    for (const { key, wire_id } of pending) {
      this.files.write(ACCOUNT, 'REPLACE INTO outbox VALUES (?, ?)', [key, wire_id]);
    }
    this.#close(segment);
  }

  /** Whether the catalogue matches the segment. A range may be wider than its messages, or have none left. */
  agreesWith(segment: number): boolean {
    const account = this.files.get(ACCOUNT);
    const listed = account.all<MessageRange>('SELECT * FROM stretches WHERE segment = ?', [
      segment,
    ]);
    const unmatched = new Map(listed.map((range) => [range.conversation, range]));
    const [known] = account.all<{ filter: string }>(
      'SELECT lower(hex(filter)) AS filter FROM segments WHERE number = ?',
      [segment],
    );
    const isListed = (real: MessageRange): boolean => {
      const range = unmatched.get(real.conversation);
      unmatched.delete(real.conversation);
      const ends = [range?.last_at, this.#lastAt(segment)];
      return (
        range?.unread === real.unread &&
        range.mentions === real.mentions &&
        range.first_at <= real.first_at &&
        ends.every((end) => end !== undefined && end >= real.last_at) &&
        this.conversation(real.conversation) !== undefined
      );
    };
    return (
      this.#rangesIn(segment).every(isListed) &&
      [...unmatched.values()].every(({ unread }) => unread === 0) &&
      (segment === this.openNumber() || known?.filter === IdFilter.toHex(this.#hashesIn(segment)))
    );
  }

  #rangesIn(segment: number): MessageRange[] {
    return this.files.get(segmentFile(segment)).all<MessageRange>(
      `SELECT conversation, ? AS segment, min(at) AS first_at, max(at) AS last_at,
       sum(unread) AS unread, sum(unread * mention) AS mentions FROM messages GROUP BY conversation`,
      [segment],
    );
  }

  #lastAt(segment: number): number | undefined {
    const known = this.files.get(ACCOUNT).cachedRow<{ last_at: number | null }>(SEGMENT, segment);
    return known?.last_at ?? undefined;
  }

  #close(segment: number): void {
    const filter = this.#writeFilter(segment);
    this.files.write(ACCOUNT, 'INSERT OR IGNORE INTO segments (number) VALUES (?)', [segment + 1]);
    if (!this.#segments) return;
    const filters = new Map([[segment, filter], ...this.#segments.filters]);
    this.#segments = { open: segment + 1, openHashes: new Set(), filters };
  }

  #writeFilter(segment: number): IdFilter {
    const hex = IdFilter.toHex(this.#hashesIn(segment));
    this.files.write(ACCOUNT, 'UPDATE segments SET filter = unhex(?) WHERE number = ?', [
      hex,
      segment,
    ]);
    return new IdFilter(Buffer.from(hex, 'hex'));
  }

  #hashesIn(segment: number): number[] {
    return this.files
      .get(segmentFile(segment))
      .all<{ hash: number }>('SELECT DISTINCT hash FROM ids ORDER BY hash')
      .map(({ hash }) => hash);
  }

  /** Reading history needs no filters, so they are not loaded until the first write. */
  #load(): Segments {
    if (this.#segments) return this.#segments;
    const closed = this.files.get(ACCOUNT).all<{
      number: number;
      filter: Uint8Array;
    }>('SELECT number, filter FROM segments WHERE filter IS NOT NULL ORDER BY number DESC');
    const filters = new Map(closed.map(({ number, filter }) => [number, new IdFilter(filter)]));
    const open = this.openNumber();
    const lastKey = this.holdsMessages(open)
      ? this.files
          .get(segmentFile(open))
          .number(
            'SELECT max(key) FROM (SELECT max(key) AS key FROM messages UNION SELECT max(key) FROM ids)',
          )
      : undefined;
    const openHashes = new Set(lastKey === undefined ? [] : this.#hashesIn(open));
    return (this.#segments = { open, lastKey, openHashes, filters });
  }
}

/**
 * Finds the messages that may have a phrase without opening their segment in SQLite, which takes a millisecond
 * or more for each. An index is only a shortcut: without a good one, the segment is searched as for a word.
 */
import { searchedTextOf } from '../messages/row-writes';
import { comparePlaces, KEYS_PER_SEGMENT, type MessageRow } from '../messages/rows';
import type { Stamp } from '../storage/checksums';
import type { Database } from '../storage/database';
import { isFromDisk, type Disk } from '../storage/disk';
import type { Files } from '../storage/files';
import { PageRows } from '../storage/page-rows';
import { bytesOf, type PagedFile } from '../storage/paged-file';
import { phraseFileOf, segmentFile } from '../storage/schema';
import { pairsIn } from './pairs';
import { encodePhraseFile, readPhraseFile, type About, type PhraseFile } from './phrase-file';

/** Messages by their keys, newest first. They can be read only during the call that they are given to. */
export interface Candidates {
  keys: number[];
  read: (key: number) => MessageRow;
}

export class PhraseIndex {
  /** Segments whose index has turned out to have a damaged bucket. */
  readonly #damaged = new Set<number>();
  #lastTried = 0;

  constructor(
    private readonly disk: Disk,
    private readonly files: Files,
    private readonly checkLock: () => void,
  ) {}

  /** What `pick` makes of the messages that may have all the pairs. `undefined` if no index can tell. */
  find<Hit>(
    segment: number,
    pairs: number[],
    pick: (candidates: Candidates) => Hit[] | undefined,
  ): Hit[] | undefined {
    const file = segmentFile(segment);
    if (pairs.length === 0 || this.files.inMemory(file)) return undefined;
    const found = unlessDiskFails(() =>
      this.#read(file, (index) => ({ index, numbers: withAllPairs(index, pairs) })),
    );
    if (!found) return undefined;
    const { index, numbers } = found;
    if (!numbers) return void this.#damaged.add(segment);
    if (numbers.length === 0) return [];
    const keys = numbers.map((number) => segment * KEYS_PER_SEGMENT + number);
    return this.files.readOnDisk(file, (pages, { digest }) =>
      digest === index.stamp.digest ? pick({ keys, read: rowReader(pages, index) }) : undefined,
    );
  }

  /** Makes one index that these segments lack. False if there is none to make, or the disk refuses. */
  makeNext(segments: number[]): boolean {
    const next = segments.indexOf(this.#lastTried) + 1;
    const inTurn = [...segments.slice(next), ...segments.slice(0, next)];
    return unlessDiskFails(() => inTurn.some((segment) => this.#makeIfDue(segment))) ?? false;
  }

  #makeIfDue(segment: number): boolean {
    this.#lastTried = segment;
    const file = segmentFile(segment);
    const stamp = this.files.readOnDisk(file, (_, own) => own);
    if (!stamp) return false;
    const isMade = this.#read(file, (index) => index.stamp.digest === stamp.digest);
    if (isMade && !this.#damaged.has(segment)) return false;
    const bytes = this.files.readOnce(file, (db) => indexOf(db, stamp));
    this.checkLock();
    try {
      this.disk.replace(phraseFileOf(file), bytes);
    } catch (error) {
      // On a full disk, the journal needs the room more.
      this.disk.discard(phraseFileOf(file));
      throw error;
    }
    this.#damaged.delete(segment);
    return true;
  }

  #read<Result>(file: string, work: (index: PhraseFile) => Result): Result | undefined {
    return this.disk.readParts(phraseFileOf(file), (parts) => {
      const index = readPhraseFile(parts);
      return index && this.files.isOnDiskAs(file, index.stamp) ? work(index) : undefined;
    });
  }
}

function rowReader(pages: PagedFile, { root, columns }: About): Candidates['read'] {
  const rows = new PageRows(bytesOf(pages));
  return (key) => {
    const { cells } = rows.find(root, key);
    const row = Object.fromEntries(columns.map((name, at) => [name, cells[at] ?? null]));
    return { ...row, key } as MessageRow;
  };
}

function unlessDiskFails<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (isFromDisk(error)) return undefined;
    throw error;
  }
}

/** `undefined` if the index is damaged. */
function withAllPairs(index: PhraseFile, pairs: number[]): number[] | undefined {
  let numbers: number[] | undefined;
  for (const pair of pairs) {
    const found = index.lookUp(pair);
    if (!found?.length) return found;
    const kept = new Set(found);
    numbers = (numbers ?? found).filter((number) => kept.has(number));
  }
  return numbers;
}

function indexOf(db: Database, stamp: Stamp): Buffer {
  const root = db.number("SELECT rootpage FROM sqlite_master WHERE name = 'messages'") ?? 0;
  const columns = db.all<{ name: string }>('PRAGMA table_info(messages)').map(({ name }) => name);
  const messages = db
    .all<MessageRow>('SELECT key, at, seq, subject, body, details FROM messages')
    .sort((a, b) => comparePlaces(b, a))
    .map((row) => ({ number: row.key % KEYS_PER_SEGMENT, pairs: pairsIn(searchedTextOf(row)) }));
  return encodePhraseFile({ stamp, root, columns }, messages);
}

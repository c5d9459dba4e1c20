/**
 * Finds the messages that may have a phrase without opening their segment in SQLite, which takes a millisecond
 * or more for each. An index is only a shortcut: without a good one, the segment is searched as for a word.
 */
import { searchedTextOf } from '../messages/row-writes';
import { comparePlaces, KEYS_PER_SEGMENT, type MessageRow } from '../messages/rows';
import type { Database } from '../storage/database';
import { isFromDisk, type Disk } from '../storage/disk';
import type { Files } from '../storage/files';
import { PageRows } from '../storage/page-rows';
import { bytesOf } from '../storage/paged-file';
import { phraseFileOf, segmentFile } from '../storage/schema';
import { pairsIn } from './pairs';
import { encodePhraseFile, readPhraseFile, type PhraseFile } from './phrase-file';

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

  /** Gives `work` the messages that may have all the pairs. `undefined` if no index can tell. */
  withCandidates<Result>(
    segment: number,
    pairs: number[],
    work: (candidates: Candidates) => Result,
  ): Result | undefined {
    if (pairs.length === 0) return undefined;
    return this.files.readOnDisk(segmentFile(segment), (pages, { digest }) => {
      const found = unlessDiskFails(() =>
        this.#read(segment, digest, (index) => ({ ...index, numbers: withAllPairs(index, pairs) })),
      );
      if (found && !found.numbers) this.#damaged.add(segment);
      if (!found?.numbers) return undefined;
      const rows = new PageRows(bytesOf(pages));
      return work({
        keys: found.numbers.map((number) => segment * KEYS_PER_SEGMENT + number),
        read(key) {
          const { cells } = rows.find(found.root, key);
          const row = found.columns.map((name, at) => [name, cells[at] ?? null]);
          return { ...Object.fromEntries(row), key } as MessageRow;
        },
      });
    });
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
    const digest = this.files.readOnDisk(file, (_, stamp) => stamp.digest);
    if (digest === undefined) return false;
    if (!this.#damaged.has(segment) && this.#read(segment, digest, () => true)) return false;
    const bytes = this.files.readOnce(file, (db) => indexOf(db, digest));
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

  #read<Result>(
    segment: number,
    digest: number,
    work: (index: PhraseFile) => Result,
  ): Result | undefined {
    return this.disk.readParts(phraseFileOf(segmentFile(segment)), (file) => {
      const index = readPhraseFile(file);
      return index?.digest === digest ? work(index) : undefined;
    });
  }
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

function indexOf(db: Database, digest: number): Buffer {
  const root = db.number("SELECT rootpage FROM sqlite_master WHERE name = 'messages'") ?? 0;
  const columns = db.all<{ name: string }>('PRAGMA table_info(messages)').map(({ name }) => name);
  const messages = db
    .all<MessageRow>('SELECT key, at, seq, subject, body, details FROM messages')
    .sort((a, b) => comparePlaces(b, a))
    .map((row) => ({ number: row.key % KEYS_PER_SEGMENT, pairs: pairsIn(searchedTextOf(row)) }));
  return encodePhraseFile({ digest, root, columns }, messages);
}

/** Reading the journal together with its copy, and running its batches again. */
import type { Database } from './database';
import type { Disk } from './disk';
import {
  encodeBatch,
  JOURNAL,
  JOURNAL_COPY,
  readJournal,
  type Batch,
  type JournalContents,
} from './journal';

export interface Journals {
  /** From both files, in order. */
  batches: Batch[];
  length: number;
  copyLength: number;
  /** `repaired`: the copy has all that the journal has lost. */
  damage?: 'repaired' | 'lost';
}

/** `saved` is the batch that the account's file holds. */
export function readJournals(disk: Disk, saved: number): Journals {
  const [bytes, copyBytes] = [disk.read(JOURNAL), disk.read(JOURNAL_COPY)];
  const journal = readJournal(bytes ?? Buffer.alloc(0));
  // Bytes of the copy that equal the journal need not be decoded again.
  const isCopied = bytes && copyBytes?.subarray(-bytes.length).equals(bytes) && !journal.damaged;
  const repeated = isCopied && journal.length === bytes.length ? bytes.length : 0;
  const copy = readJournal(copyBytes?.subarray(0, copyBytes.length - repeated) ?? Buffer.alloc(0));

  const numbers = new Set(journal.batches.map(({ number }) => number));
  const more = copy.batches.filter(({ number }) => !numbers.has(number));
  const batches = [...journal.batches, ...more].sort((a, b) => a.number - b.number);
  const found = { batches, length: journal.length, copyLength: copy.length + repeated };
  const restored = more.filter(({ number, writes }) => number > saved && writes.length > 0);
  if (copyBytes && batches.length === 0) return { ...found, damage: 'lost' };
  if (bytes && !journal.damaged && restored.length === 0) return found;

  const size = (some: Batch[]): number =>
    some.reduce((sum, batch) => sum + encodeBatch(batch).length, 0);
  const last = ({ batches }: JournalContents): number => batches.at(-1)?.number ?? 0;
  // A batch reaches the copy only after it was confirmed, so even a partial one there means a loss.
  const lacksEnd = found.copyLength < (copyBytes?.length ?? 0) && last(journal) <= last(copy);
  const isWhole =
    !lacksEnd &&
    (bytes !== undefined || copy.batches.length > 0) &&
    size([...journal.batches, ...restored]) >= journal.length &&
    size(batches) >= copy.length;
  return { ...found, damage: isWhole ? 'repaired' : 'lost' };
}

/** Replays as much of a batch as possible. False if the database was not in the expected state. */
export function redo(db: Database, { number, writes, after }: Batch): boolean {
  if (db.batch >= number) return true;
  let fits = (after?.[db.file] ?? db.batch) === db.batch;
  db.exec('BEGIN');
  for (const { file, sql, values } of writes) {
    try {
      if (file === db.file) db.run(sql, values);
    } catch {
      fits = false;
    }
  }
  db.commit(number);
  return fits;
}

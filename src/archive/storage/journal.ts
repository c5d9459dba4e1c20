import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import type { Disk } from './disk';

export const JOURNAL = 'journal';
export const JOURNAL_COPY = 'journal-copy';

export type Value = string | number | null;

/** One statement that changed one file. */
export interface Write {
  file: string;
  sql: string;
  values: Value[];
}

export interface Batch {
  number: number;
  writes: Write[];
  /** The batch that each file held before this one, which reveals a gap. Format 1 lacks it. */
  after?: Record<string, number>;
}

/** A batch on disk. Each distinct pair of file and statement is spelled out once. */
type Encoded = [
  number: number,
  statements: [string, string][],
  writes: [number, ...Value[]][],
  after?: Batch['after'],
];

const CHECKSUM_LENGTH = 16;
/** Matches the start of a batch. Its quote would be escaped inside a value, so no message can imitate it. */
const START = /[\da-f]{16} \[\d+,\[(?:\["|\],\[\],\{")/g;

function checksum(json: Buffer): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM_LENGTH);
}

export function encodeBatch(batch: Batch): Buffer {
  const statements: [string, string][] = [];
  const writes = batch.writes.map(({ file, sql, values }): [number, ...Value[]] => {
    const index = statements.findIndex((known) => known[1] === sql && known[0] === file);
    return [index < 0 ? statements.push([file, sql]) - 1 : index, ...values];
  });
  const encoded: Encoded = [batch.number, statements, writes];
  const json = JSON.stringify(batch.after ? [...encoded, batch.after] : encoded);
  const line = Buffer.from(`${' '.repeat(CHECKSUM_LENGTH)} ${json}\n`);
  line.write(checksum(line.subarray(CHECKSUM_LENGTH + 1, -1)));
  return line;
}

function decodeBatch(line: Buffer): Batch | undefined {
  const json = line.subarray(CHECKSUM_LENGTH + 1);
  if (line.toString('latin1', 0, CHECKSUM_LENGTH) !== checksum(json)) return undefined;
  const [number, statements, writes, after] = JSON.parse(json.toString()) as Encoded;
  return {
    number,
    writes: writes.map(([index, ...values]) => {
      const [file, sql] = statements[index] as [string, string];
      return { file, sql, values };
    }),
    ...(after && { after }),
  };
}

export interface JournalContents {
  batches: Batch[];
  /** The length of the valid part. Anything after it was torn by a crash, and never confirmed. */
  length: number;
  /** Something before `length` is unreadable, which a crash cannot cause. */
  damaged: boolean;
}

export function readJournal(bytes: Buffer): JournalContents {
  const text = bytes.toString('latin1');
  const contents: JournalContents = { batches: [], length: 0, damaged: false };
  const take = (start: number, end: number): boolean => {
    const batch = decodeBatch(bytes.subarray(start, end));
    if (batch) contents.batches.push(batch);
    return batch !== undefined;
  };
  for (let start = 0; start < text.length;) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline + 1;
    if (newline < 0 || !take(start, newline)) {
      // A damaged newline joins two lines that are otherwise intact.
      const starts = [...text.slice(start, end).matchAll(START)].map(({ index }) => start + index);
      const found = starts.filter((from, index) => take(from, (starts[index + 1] ?? end) - 1));
      if (newline < 0 && found.length === 0) break;
      contents.damaged = true;
    }
    contents.length = start = end;
  }
  return contents;
}

/** One file of batches, open for appending. */
class JournalFile {
  readonly #fd: number;

  constructor(
    private readonly disk: Disk,
    name: string,
    public length: number,
  ) {
    this.#fd = disk.open(name, constants.O_RDWR | constants.O_CREAT);
    this.cutTo(length);
    if (length === 0) disk.syncFolderOf(name);
  }

  append(line: Buffer, how: 'synced' | 'unsynced'): void {
    try {
      this.disk.writeAt(this.#fd, line, this.length);
      if (how === 'synced') this.sync();
    } catch (error) {
      // A batch that was reported as failed must not come back at the next start.
      this.cutTo(this.length);
      throw error;
    }
    this.length += line.length;
  }

  cutTo(length: number): void {
    this.disk.fs.ftruncateSync(this.#fd, length);
    this.length = length;
  }

  sync(): void {
    this.disk.fs.fdatasyncSync(this.#fd);
  }

  close(): void {
    this.disk.fs.closeSync(this.#fd);
  }
}

/**
 * The journal and its copy. A batch goes to the copy once it is safe in the journal, so the copy needs
 * no sync, and whatever it has that the journal lacks was confirmed.
 */
export class Journal {
  readonly #file: JournalFile;
  #copy: JournalFile | undefined;

  constructor(
    private readonly disk: Disk,
    length: number,
    /** The length of the copy's valid part; `undefined` if all of it is valid. */
    private copyLength: number | undefined,
  ) {
    this.#file = new JournalFile(disk, JOURNAL, length);
  }

  get length(): number {
    return this.#file.length;
  }

  /** Returns once the batch is on disk. */
  append(batch: Batch): void {
    const line = encodeBatch(batch);
    this.#file.append(line, 'synced');
    try {
      this.#openCopy().append(line, 'unsynced');
    } catch {
      // The batch is safe, and must not be reported as failed.
    }
  }

  /** `mark` is a batch without writes. It stays in the copy to record which batch the files had reached. */
  clear(mark: Batch | undefined): void {
    if (mark) {
      this.#copy?.close();
      this.#copy = this.copyLength = undefined;
      // In one step, so that no crash leaves a copy without any batch.
      this.disk.replace(JOURNAL_COPY, encodeBatch(mark));
    }
    this.#file.cutTo(0);
    this.#file.sync();
  }

  close(): void {
    this.#file.close();
    this.#copy?.close();
  }

  /** Opened only when needed: a folder that is still of format 1 must not get a copy. */
  #openCopy(): JournalFile {
    this.copyLength ??= this.disk.readParts(JOURNAL_COPY, ({ size }) => size) ?? 0;
    return (this.#copy ??= new JournalFile(this.disk, JOURNAL_COPY, this.copyLength));
  }
}

import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import { FILE_MODE, type Disk } from './disk';

export const JOURNAL = 'journal';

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
}

/** A batch on disk. Each distinct pair of file and statement is spelled out once. */
type Encoded = [number: number, statements: [string, string][], writes: [number, ...Value[]][]];

const CHECKSUM_LENGTH = 16;
const NEWLINE = 0x0a;

function checksum(json: Buffer): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM_LENGTH);
}

export function encodeBatch(batch: Batch): Buffer {
  const statements: [string, string][] = [];
  const writes = batch.writes.map(({ file, sql, values }): [number, ...Value[]] => {
    const index = statements.findIndex((known) => known[1] === sql && known[0] === file);
    return [index < 0 ? statements.push([file, sql]) - 1 : index, ...values];
  });
  const json = JSON.stringify([batch.number, statements, writes] satisfies Encoded);
  const line = Buffer.from(`${' '.repeat(CHECKSUM_LENGTH)} ${json}\n`);
  line.write(checksum(line.subarray(CHECKSUM_LENGTH + 1, -1)));
  return line;
}

function decodeBatch(line: Buffer): Batch | undefined {
  const json = line.subarray(CHECKSUM_LENGTH + 1);
  if (line.toString('latin1', 0, CHECKSUM_LENGTH) !== checksum(json)) return undefined;
  const [number, statements, writes] = JSON.parse(json.toString()) as Encoded;
  return {
    number,
    writes: writes.map(([index, ...values]) => {
      const [file, sql] = statements[index] as [string, string];
      return { file, sql, values };
    }),
  };
}

export interface JournalContents {
  batches: Batch[];
  /** Where the last whole batch ends. What follows was torn by a crash, and never confirmed. */
  length: number;
  /** A batch before the last is unreadable, which no crash explains. */
  damaged: boolean;
}

export function readJournal(bytes: Buffer): JournalContents {
  const contents: JournalContents = { batches: [], length: 0, damaged: false };
  for (let start = 0, end; (end = bytes.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
    const batch = decodeBatch(bytes.subarray(start, end));
    // A crash can tear only the last line.
    contents.damaged ||= start !== contents.length;
    if (!batch) continue;
    contents.batches.push(batch);
    contents.length = end + 1;
  }
  return contents;
}

/** The journal, open for appending. */
export class Journal {
  readonly #fd: number;

  constructor(
    private readonly disk: Disk,
    public length: number,
  ) {
    this.#fd = disk.fs.openSync(
      disk.path(JOURNAL),
      constants.O_RDWR | constants.O_CREAT,
      FILE_MODE,
    );
    disk.fs.ftruncateSync(this.#fd, length);
    if (length === 0) disk.syncFolderOf(JOURNAL);
  }

  /** Returns once the batch is on disk. */
  append(batch: Batch): void {
    const line = encodeBatch(batch);
    try {
      this.disk.writeAt(this.#fd, line, this.length);
      this.disk.fs.fdatasyncSync(this.#fd);
    } catch (error) {
      // A batch that was reported as failed must not come back at the next start.
      this.disk.fs.ftruncateSync(this.#fd, this.length);
      throw error;
    }
    this.length += line.length;
  }

  clear(): void {
    this.disk.fs.ftruncateSync(this.#fd, 0);
    this.length = 0;
    this.disk.fs.fdatasyncSync(this.#fd);
  }

  close(): void {
    this.disk.fs.closeSync(this.#fd);
  }
}

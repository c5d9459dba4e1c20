import { decodeStamp, layoutOf, matchesSum, PAGE, STAMP_BYTES, type Stamp } from './checksums';
import { crc32 } from './crc';
import type { OpenFile } from './disk';
import { DamagedFile } from './errors';
import type { FileBytes } from './page-rows';

/** The interface that sql.js needs to read a database's bytes. It keeps the result of `slice`. */
export interface PagedFile {
  length: number;
  slice(): PagedFile;
  subarray(start: number, end: number): Buffer;
}

export function readStamp({ size, read }: OpenFile): Stamp | undefined {
  return size < STAMP_BYTES ? undefined : decodeStamp(read(size - STAMP_BYTES, STAMP_BYTES));
}

/** Gives `work` a file whose pages are read, and checked if it has a stamp, only when SQLite asks for them. */
export function withPages<Result>(
  name: string,
  { size, read }: OpenFile,
  stamp: Stamp | undefined,
  work: (file: PagedFile) => Result,
): Result {
  const sums = stamp && read(layoutOf(stamp.pages).sums, stamp.pages * 4);
  if (sums && crc32(sums) !== stamp.digest) throw new DamagedFile(name);
  const failures: unknown[] = [];
  const file: PagedFile = {
    length: stamp ? stamp.pages * PAGE : size,
    slice: () => file,
    subarray(start, end) {
      const index = Math.floor(start / PAGE);
      try {
        const page = read(index * PAGE, PAGE);
        if (sums && !matchesSum(page, sums, index)) throw new DamagedFile(name);
        return page.subarray(start - index * PAGE, end - index * PAGE);
      } catch (error) {
        // An exception thrown through SQLite would leave it in an inconsistent state.
        failures.push(error);
        return Buffer.alloc(end - start);
      }
    },
  };
  let result: Result;
  try {
    result = work(file);
  } catch (error) {
    // SQLite reports a page that could not be read as corruption, though the file may be intact.
    throw failures.length > 0 ? failures[0] : error;
  }
  if (failures.length > 0) throw failures[0];
  return result;
}

/** Reads each page only once, as SQLite's own cache would. */
export function bytesOf(file: PagedFile): FileBytes {
  const pages = new Map<number, Buffer>();
  return {
    length: file.length,
    subarray(start, end) {
      const first = start - (start % PAGE);
      let page = pages.get(first);
      if (!page) pages.set(first, (page = file.subarray(first, first + PAGE)));
      return page.subarray(start - first, end - first);
    },
  };
}

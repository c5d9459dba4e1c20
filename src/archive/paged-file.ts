/** What sql.js asks of the bytes of a database that it only reads. It keeps what `slice` gives. */
export interface PagedFile {
  length: number;
  slice(): PagedFile;
  subarray(start: number, end: number): Uint8Array;
}

/** Gives `work` a file whose pages are read only when SQLite asks for them. */
export function withPages<Result>(
  length: number,
  readAt: (bytes: Uint8Array, position: number) => void,
  work: (file: PagedFile) => Result,
): Result {
  const failures: unknown[] = [];
  const file: PagedFile = {
    length,
    slice: () => file,
    subarray(start, end) {
      const page = new Uint8Array(end - start);
      try {
        readAt(page, start);
      } catch (error) {
        // An error thrown through SQLite would leave it in the middle of its work.
        failures.push(error);
      }
      return page;
    },
  };
  let result: Result;
  try {
    result = work(file);
  } catch (error) {
    // SQLite takes an unread page for damage, and the file may be whole.
    throw failures.length > 0 ? failures[0] : error;
  }
  if (failures.length > 0) throw failures[0];
  return result;
}

import { layoutOf, matchesSum, PAGE, pageAt, verify, type Stamp } from './checksums';

/**
 * Checks a file that is in memory page by page, as SQLite reads it. Opening a conversation reads a few
 * pages from each of several segments, and checking those segments in full would slow startup by 5%.
 */
export class LazyCheck {
  /** For sql.js, which keeps the result of `slice` and reads it through `subarray`. */
  readonly pages: Buffer;
  hasFailed = false;
  #isDone = false;

  constructor(
    private readonly file: Buffer,
    stamp: Stamp,
  ) {
    const at = layoutOf(stamp.pages);
    const sums = file.subarray(at.sums, at.parity);
    this.pages = Object.assign(file.subarray(0, at.stamp), {
      slice: () => this.pages,
      subarray: (start: number, end: number) => {
        const index = Math.floor(start / PAGE);
        if (this.#isDone || matchesSum(pageAt(file, index), sums, index))
          return file.subarray(start, end);
        // An exception thrown through SQLite would leave it in an inconsistent state.
        this.hasFailed = true;
        return Buffer.alloc(end - start);
      },
    });
  }

  /** Must be called before the first write, which changes the pages in place. */
  finish(): void {
    if (this.#isDone) return;
    if (verify(this.file)) this.#isDone = true;
    else this.hasFailed = true;
  }
}

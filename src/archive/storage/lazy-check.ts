import { layoutOf, matchesSum, PAGE, pageAt, verify, type Stamp } from './checksums';

/**
 * Checks a file that is in memory page by page, as SQLite reads it. To open a conversation takes a few
 * pages from each of several segments, and to check all of those would slow a start by a twentieth.
 */
export class LazyCheck {
  /** For sql.js, which keeps what `slice` gives and reads it through `subarray`. */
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
        // An error thrown through SQLite would leave it in the middle of its work.
        this.hasFailed = true;
        return Buffer.alloc(end - start);
      },
    });
  }

  /** Must come before the first write, which changes the pages in place. */
  finish(): void {
    if (this.#isDone) return;
    if (verify(this.file)) this.#isDone = true;
    else this.hasFailed = true;
  }
}

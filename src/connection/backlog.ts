/**
 * Servers rate-limit clients: by default Prosody reads 10 kB a second and ejabberd 3 kB. Older versions
 * of ejabberd read 1 kB, and no server is assumed to be slower.
 */
const SLOWEST_BYTES_PER_SECOND = 1000;
const LOOK_AGAIN_MS = 1000;

/** The longest that a server may take to read this many bytes. */
export function readingMs(bytes: number): number {
  return (bytes / SLOWEST_BYTES_PER_SECOND) * 1000;
}

/** Estimates how much of a login's output the server has read. A position is a byte offset in that output. */
export class Backlog {
  #end = 0;
  #proven = 0;
  #restarts = 0;
  /** The estimate assumes that the server has been reading from this position since this time. */
  #last = { position: 0, at: performance.now() };

  get end(): number {
    return this.#end;
  }

  /** Returns the position after these bytes. */
  add(bytes: number): number {
    if (this.msUntil(this.#end) === 0) this.#last = { position: this.#end, at: performance.now() };
    return (this.#end += bytes);
  }

  /**
   * Records proof that the server has just read up to this position. The same position counts again: ejabberd answers
   * a large stanza at once, and reads on only when it acknowledges it.
   */
  reached(position: number): void {
    if (position < this.#proven) return;
    this.#proven = position;
    this.restart();
  }

  /** Assumes that the server still has to read everything after the last proven position. */
  restart(): void {
    this.#restarts++;
    this.#last = { position: this.#proven, at: performance.now() };
  }

  msUntil(position: number): number {
    const { position: from, at } = this.#last;
    return Math.max(0, at + readingMs(position - from) - performance.now());
  }

  /**
   * Starts a timeout once the server has read all that was sent so far. Returns a function that cancels it.
   * Proof that comes later than estimated leaves half the time: not all, since even a quick server is asked for it late.
   */
  deadline(ms: number, onTimeout: () => void): () => void {
    const position = this.#end;
    let isRead = position <= this.#proven;
    let restarts = this.#restarts;
    let dueAt = performance.now() + this.msUntil(position) + ms;
    let timer: NodeJS.Timeout;
    const wait = (): void => {
      const left = dueAt - performance.now();
      timer = setTimeout(look, isRead ? left : Math.min(left, LOOK_AGAIN_MS));
    };
    const look = (): void => {
      const now = performance.now();
      if (!isRead && restarts !== this.#restarts) {
        restarts = this.#restarts;
        isRead = position <= this.#proven;
        dueAt = isRead
          ? Math.min(Math.max(dueAt, now + ms / 2), now + ms)
          : now + this.msUntil(position) + ms;
      }
      if (now < dueAt) wait();
      else onTimeout();
    };
    wait();
    return () => clearTimeout(timer);
  }
}

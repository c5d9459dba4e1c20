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

  /** Records proof that the server has just read up to this position. */
  reached(position: number): void {
    if (position <= this.#proven) return;
    this.#proven = position;
    this.restart();
  }

  /** Assumes that the server still has to read everything after the last proven position. */
  restart(): void {
    this.#last = { position: this.#proven, at: performance.now() };
  }

  msUntil(position: number): number {
    const { position: from, at } = this.#last;
    return Math.max(0, at + readingMs(position - from) - performance.now());
  }

  /** Starts a timeout once the server has read all that was sent so far. Returns a function that cancels it. */
  deadline(ms: number, onTimeout: () => void): () => void {
    const position = this.#end;
    let timer: NodeJS.Timeout;
    const wait = (): void => {
      const ahead = this.msUntil(position);
      timer =
        ahead > 0 ? setTimeout(wait, Math.min(ahead, LOOK_AGAIN_MS)) : setTimeout(onTimeout, ms);
    };
    wait();
    return () => clearTimeout(timer);
  }
}

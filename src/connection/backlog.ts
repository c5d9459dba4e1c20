/**
 * Servers read a client slowly on purpose: by default Prosody takes 10 kB a second and ejabberd 3.
 * Older ejabberds took 1, and no server is assumed to be slower.
 */
const SLOWEST_BYTES_PER_SECOND = 1000;
const LOOK_AGAIN_MS = 1000;

/** The longest that a server may take to read so much. */
export function readingMs(bytes: number): number {
  return (bytes / SLOWEST_BYTES_PER_SECOND) * 1000;
}

/** How far the server has come through all that one login has sent. A position counts bytes from its start. */
export class Backlog {
  #end = 0;
  #proven = 0;
  /** The server is taken to read on from this position, since this time. */
  #last = { position: 0, at: performance.now() };

  get end(): number {
    return this.#end;
  }

  /** Gives the position after these bytes. */
  add(bytes: number): number {
    if (this.msUntil(this.#end) === 0) this.#last = { position: this.#end, at: performance.now() };
    return (this.#end += bytes);
  }

  /** The server has shown that it has just read up to here. */
  reached(position: number): void {
    if (position <= this.#proven) return;
    this.#proven = position;
    this.restart();
  }

  /** All that the server has not shown to have read is ahead of it again. */
  restart(): void {
    this.#last = { position: this.#proven, at: performance.now() };
  }

  msUntil(position: number): number {
    const { position: from, at } = this.#last;
    return Math.max(0, at + readingMs(position - from) - performance.now());
  }

  /** A deadline that begins once the server has read all that was sent so far. Gives a way to call it off. */
  deadline(ms: number, onLate: () => void): () => void {
    const position = this.#end;
    let timer: NodeJS.Timeout;
    const wait = (): void => {
      const ahead = this.msUntil(position);
      timer = ahead > 0 ? setTimeout(wait, Math.min(ahead, LOOK_AGAIN_MS)) : setTimeout(onLate, ms);
    };
    wait();
    return () => clearTimeout(timer);
  }
}

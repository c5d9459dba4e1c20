/** More is kept of the end, where a failure usually is. */
const START_BYTES = 64 * 1024;
const END_BYTES = 176 * 1024;

export interface OutputParts {
  start: string;
  /** How many bytes are missing between the two parts. With none, `start` is all of it. */
  missing: number;
  end: string;
}

/** The start and the end of a program's output, however much it writes. */
export class KeptOutput {
  #chunks: Buffer[] = [];
  #held = 0;
  #written = 0;

  add(text: string): void {
    const chunk = Buffer.from(text);
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    this.#written += chunk.length;
    // Not for each chunk, since it copies all that is kept.
    if (this.#held > 2 * (START_BYTES + END_BYTES)) this.#shrink();
  }

  /** A cut is moved to the end of a line if there is one, since half a path or URL would not be cleaned. */
  parts(): OutputParts {
    const bytes = this.#shrink();
    if (bytes.length === this.#written) return { start: bytes.toString(), missing: 0, end: '' };
    const first = bytes.toString('utf8', 0, START_BYTES).replace(/\ufffd$/, '');
    const last = bytes.toString('utf8', START_BYTES).replace(/^\ufffd{1,3}/, '');
    const start = first.slice(
      0,
      Math.max(first.lastIndexOf('\n'), first.lastIndexOf('\r')) + 1 || undefined,
    );
    const end = last.slice(last.trimEnd().search(/[\r\n]/) + 1);
    return { start, missing: this.#written - Buffer.byteLength(start + end), end };
  }

  #shrink(): Buffer {
    const all = Buffer.concat(this.#chunks);
    const kept =
      all.length > START_BYTES + END_BYTES
        ? Buffer.concat([all.subarray(0, START_BYTES), all.subarray(-END_BYTES)])
        : all;
    [this.#chunks, this.#held] = [[kept], kept.length];
    return kept;
  }
}

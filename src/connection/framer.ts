import { t } from '../model/l10n';
import { formatBytes, LIMITS } from '../model/limits';

export interface FrameHandlers {
  /** The stream's opening tag. */
  header(tag: string): void;
  /** One whole top-level element. */
  element(text: string): void;
  /** An element that exceeds a limit, with its opening tag unless that is too large itself. */
  dropped(tag: string | undefined, reason: string): void;
  /** The stream's closing tag. */
  end(): void;
}

/** The tags do not nest, so there is no telling where the next stanza starts. */
export class BrokenStream extends Error {}

const MOST_TAG_BYTES = 16 * 1024;

const byte = (character: string): number => character.charCodeAt(0);
const [OPEN, CLOSE, SLASH, BANG, QUESTION] = ['<', '>', '/', '!', '?'].map(byte) as Five;
const [DASH, LEFT, RIGHT, SINGLE, DOUBLE] = ['-', '[', ']', "'", '"'].map(byte) as Five;
const SPACE = byte(' ');
type Five = [number, number, number, number, number];

type State = 'text' | 'opened' | 'bang' | 'name' | 'tag' | 'quoted' | 'opaque';

/**
 * Cuts a byte stream into top-level elements without building anything. So one bad or huge stanza
 * can be skipped while the stream goes on, a character split between chunks is whole by the time it
 * is decoded, and no string keeps an old chunk alive.
 */
export class Framer {
  #state: State = 'text';
  /** Hashes of the open elements' names, down to the depth limit. */
  readonly #names: number[] = [];
  #depth = 0;
  #name = 0;
  #isEndTag = false;
  #previous = 0;
  #quote = 0;
  /** A comment, CDATA section or processing instruction ends with so many of this byte, then `>`. */
  #ending = { mark: 0, needed: 0, seen: 0 };

  #capturing = false;
  #pieces: Buffer[] = [];
  #size = 0;
  #tagSize = 0;
  #overLimit: { tag: string | undefined; reason: string } | undefined;

  /** Over WebSocket there is no header: each element stands alone. */
  constructor(
    private awaitsHeader: boolean,
    private readonly handlers: FrameHandlers,
  ) {}

  write(chunk: Buffer): void {
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (this.#state === 'text' || this.#state === 'quoted') {
        const inText = this.#state === 'text';
        at = chunk.indexOf(inText ? OPEN : this.#quote, at);
        if (at < 0) break;
        if (inText && this.#depth === 0) {
          this.#capturing = true;
          start = at;
        }
        this.#state = inText ? 'opened' : 'tag';
        continue;
      }
      const finished = this.#step(chunk[at] as number);
      if (!finished) continue;
      if (finished === 'start' && this.#depth === 1) this.#tagSize = this.#size + at + 1 - start;
      if (this.#depth > LIMITS.incomingStanzaDepth && !this.#overLimit) {
        this.#keep(chunk.subarray(start, at + 1));
        this.#giveUp(`it is more than ${LIMITS.incomingStanzaDepth} levels deep`);
      }
      if (finished === 'empty') this.#leave();
      if (this.#depth <= 0 || this.awaitsHeader) {
        this.#keep(chunk.subarray(start, at + 1));
        this.#emit(finished === 'opaque');
      }
    }
    // Copied, so that a stanza that arrives slowly does not keep a larger buffer alive for each piece.
    if (this.#capturing) this.#keep(Buffer.from(chunk.subarray(start)));
  }

  /** Reads one byte of markup, and says which kind of markup it finished, if any. */
  #step(code: number): 'start' | 'empty' | 'end' | 'opaque' | undefined {
    if (this.#state === 'opaque') {
      const ending = this.#ending;
      if (code === CLOSE && ending.seen >= ending.needed) {
        this.#state = 'text';
        return 'opaque';
      }
      ending.seen = code === ending.mark ? ending.seen + 1 : 0;
      return undefined;
    }
    if (this.#state === 'bang') {
      if (code !== DASH && code !== LEFT) throw new BrokenStream(t('it holds a DTD'));
      this.#skipUntil(code === DASH ? DASH : RIGHT, 2);
      return undefined;
    }
    if (this.#state === 'opened') {
      this.#name = 0;
      this.#isEndTag = code === SLASH;
      this.#state = code === BANG ? 'bang' : 'name';
      if (code === QUESTION) this.#skipUntil(QUESTION, 1);
      if (code === SLASH || code === BANG || code === QUESTION) return undefined;
    }
    if (this.#state === 'name') {
      if (code > SPACE && code !== SLASH && code !== CLOSE) {
        this.#name = (Math.imul(this.#name, 31) + code) | 0;
        return undefined;
      }
      this.#state = 'tag';
      this.#previous = 0;
    }
    if (code === CLOSE) return this.#finishTag();
    if (code === SINGLE || code === DOUBLE) {
      this.#quote = code;
      this.#state = 'quoted';
    }
    this.#previous = code;
    return undefined;
  }

  #skipUntil(mark: number, needed: number): void {
    this.#ending = { mark, needed, seen: 0 };
    this.#state = 'opaque';
  }

  #finishTag(): 'start' | 'empty' | 'end' {
    this.#state = 'text';
    if (this.#isEndTag) {
      const known = this.#depth > 0 && this.#depth === this.#names.length;
      if (known && this.#names.at(-1) !== this.#name)
        throw new BrokenStream(t('its tags do not match'));
      this.#leave();
      return 'end';
    }
    if (++this.#depth <= LIMITS.incomingStanzaDepth) this.#names.push(this.#name);
    return this.#previous === SLASH ? 'empty' : 'start';
  }

  #leave(): void {
    if (this.#depth-- === this.#names.length) this.#names.pop();
  }

  #keep(piece: Buffer): void {
    if (this.#overLimit) return;
    this.#pieces.push(piece);
    this.#size += piece.length;
    if (this.#size > LIMITS.incomingStanzaBytes) {
      this.#giveUp(`it is larger than ${formatBytes(LIMITS.incomingStanzaBytes)}`);
    }
  }

  #giveUp(reason: string): void {
    const sane = this.#tagSize > 0 && this.#tagSize <= MOST_TAG_BYTES;
    const tag = sane ? Buffer.concat(this.#pieces, this.#tagSize).toString() : undefined;
    this.#overLimit ??= { tag, reason };
    this.#pieces = [];
  }

  #emit(ignore: boolean): void {
    const overLimit = this.#overLimit;
    const [only] = this.#pieces;
    const text = (
      only && this.#pieces.length === 1 ? only : Buffer.concat(this.#pieces)
    ).toString();
    const closesStream = this.#depth < 0;
    this.#pieces = [];
    this.#names.length = this.#size = this.#tagSize = this.#depth = 0;
    this.#capturing = false;
    this.#overLimit = undefined;

    if (ignore) return;
    if (closesStream) {
      this.handlers.end();
    } else if (this.awaitsHeader) {
      this.awaitsHeader = false;
      this.handlers.header(text);
    } else if (overLimit) {
      this.handlers.dropped(overLimit.tag, overLimit.reason);
    } else {
      this.handlers.element(text);
    }
  }
}

/** XEP-0198 Stream Management, version 1.6: acknowledgements in both directions, and resumption. */
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { xml, type Element } from '../stanza/xml/element';
import { readingMs } from './backlog';
import type { Stream } from './stream';

const NS = 'urn:xmpp:sm:3';
export { NS as ACKS_NS };

/** Even with no message to confirm, an ack is requested after this many stanzas, to keep the queue short. */
const ASK_EVERY = 20;

/**
 * With this many bytes unacknowledged, further stanzas are held back. In the socket they would delay
 * Natter's own acks, and ejabberd ends a stream whose ack is a minute late.
 */
const WINDOW_BYTES = 16 * 1024;

/** A stanza that the server has not acknowledged yet. */
export interface Unconfirmed {
  text: string;
  bytes: number;
  /** Called when the server has read the stanza. Unlike `confirm`, it triggers no ack request. */
  onRead?: () => void;
  /** Called when the server has acknowledged the stanza. */
  confirm?: () => void;
  /** Called instead of resending the stanza, if it is still unacknowledged after a resumption. */
  onUnconfirmed?: () => void;
  /** Once this is aborted, the stanza is not resent. */
  signal?: AbortSignal;
}

export function offersAcks(features: Element): boolean {
  return features.getChild('sm', NS) !== undefined;
}

export function enableRequest(): Element {
  return xml('enable', { xmlns: NS, resume: 'true' });
}

/** Replaces the stream management of `@xmpp/client`, which counts a stanza as handled as soon as it is read. */
export class Acks {
  #id: string | undefined;
  #received = 0;
  #confirmed = 0;
  #queue: Unconfirmed[] = [];
  /** Stanzas that wait for room in the window. */
  #held: Unconfirmed[] = [];
  #bytesInFlight = 0;
  #asking = false;
  #resumptionTimer: NodeJS.Timeout | undefined;

  /** `stored` resolves when all that was received so far is on disk, and rejects if it is not. */
  constructor(
    private stream: Stream,
    private readonly stored: () => Promise<void>,
  ) {}

  get canResume(): boolean {
    return this.#id !== undefined;
  }

  get awaitsConfirmation(): boolean {
    return this.#held.length > 0 || this.#queue.some(({ confirm }) => confirm);
  }

  /** How long the server may need before it can answer what is written now. */
  get backlogMs(): number {
    return readingMs(this.#bytesInFlight);
  }

  /** Waits for the answer: Prosody miscounts, and ends the stream, if a stanza goes out before it. */
  async enable(): Promise<boolean> {
    this.stream.write(enableRequest());
    return this.takeEnabled(await this.stream.next((element) => element.getNS() === NS, true));
  }

  /** Handles the answer to `enableRequest`. */
  takeEnabled({ name, attrs }: Element): boolean {
    if (['true', '1'].includes(attrs.resume ?? '')) this.#id = attrs.id;
    return name === 'enabled';
  }

  /** Asks to resume the session on a new stream. */
  async resume(stream: Stream): Promise<boolean> {
    stream.write(await this.resumeRequest());
    return this.takeResumption(stream, await stream.next((element) => element.getNS() === NS));
  }

  async resumeRequest(): Promise<Element> {
    await this.stored();
    return xml('resume', { xmlns: NS, previd: this.#id, h: this.#count() });
  }

  /** Handles the answer to `resumeRequest`. Even a refusal may say how many stanzas had arrived. */
  takeResumption(stream: Stream, { name, attrs }: Element): boolean {
    this.#confirmUpTo(attrs.h);
    if (name !== 'resumed') {
      this.#id = undefined;
      return false;
    }
    this.stream = stream;
    const again = [...this.#queue.splice(0), ...this.#held.splice(0)];
    this.#bytesInFlight = 0;
    for (const stanza of again.filter(({ signal }) => !signal?.aborted)) {
      if (stanza.onUnconfirmed) stanza.onUnconfirmed();
      else this.send(stanza);
    }
    this.#checkResumption();
    return true;
  }

  /**
   * After a link broke inside a stanza, Prosody 0.12 resumes, but reads all that follows as part of
   * that stanza. It keeps sending, so the link looks alive, and only a new login fixes it.
   */
  #checkResumption(): void {
    const { stream } = this;
    clearTimeout(this.#resumptionTimer);
    this.#resumptionTimer = setTimeout(() => {
      stream.destroy(new NatterError('timeout', t('{0} stopped answering.', stream.domain)));
    }, stream.deadlineMs + this.backlogMs).unref();
    this.ask();
  }

  countReceived(): void {
    this.#received++;
  }

  send(stanza: Unconfirmed): void {
    this.#held.push(stanza);
    this.writeHeld(WINDOW_BYTES);
  }

  /** Writes held stanzas until `window` bytes are unacknowledged. */
  writeHeld(window: number): void {
    for (let stanza; this.#bytesInFlight < window && (stanza = this.#held.shift());) {
      if (stanza.signal?.aborted) continue;
      this.stream.write(stanza.text);
      const isFull = (this.#bytesInFlight += stanza.bytes) >= WINDOW_BYTES;
      if (this.#queue.push(stanza) % ASK_EVERY === 0 || stanza.confirm || isFull) this.ask();
    }
  }

  /** Handles any element that is not a stanza. */
  read(element: Element): void {
    // The server counts from here on, though stanzas may have come before.
    if (element.is('enabled', NS)) this.#received = 0;
    if (element.is('r', NS)) void this.acknowledge();
    if (!element.is('a', NS)) return;
    clearTimeout(this.#resumptionTimer);
    this.#confirmUpTo(element.attrs.h);
    this.writeHeld(WINDOW_BYTES);
  }

  async acknowledge(): Promise<void> {
    const { stream } = this;
    const h = this.#count();
    try {
      await this.stored();
      stream.write(xml('a', { xmlns: NS, h }));
    } catch {
      // The server will deliver unacknowledged stanzas again.
    }
  }

  /** Requests an ack. All stanzas written in the same turn of the event loop share one request. */
  ask(): void {
    if (this.#asking) return;
    this.#asking = true;
    queueMicrotask(() => {
      this.#asking = false;
      this.stream.write(xml('r', { xmlns: NS }));
      this.stream.keepalive.expectAnswer();
    });
  }

  #count(): string {
    return String(this.#received % 2 ** 32);
  }

  #confirmUpTo(h: string | undefined): void {
    // The count wraps at 2^32. A count that is absent or goes backwards confirms nothing.
    const more = h === undefined ? 0 : (Number(h) - this.#confirmed) | 0;
    const done = this.#queue.splice(0, Math.max(more, 0));
    this.#confirmed += done.length;
    for (const { bytes, onRead, confirm } of done) {
      this.#bytesInFlight -= bytes;
      onRead?.();
      confirm?.();
    }
  }
}

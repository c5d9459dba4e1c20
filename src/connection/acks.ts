/** XEP-0198 Stream Management, version 1.6: acknowledgements in both directions. */
import { xml, type Element } from '../stanza/element';
import type { Stream } from './stream';

const NS = 'urn:xmpp:sm:3';

/** Waits for the answer: Prosody miscounts, and ends the stream, if a stanza goes out before it. */
export async function enableAcks(stream: Stream, features: Element): Promise<boolean> {
  if (!features.getChild('sm', NS)) return false;
  stream.write(xml('enable', { xmlns: NS }));
  const answer = await stream.next((element) => element.getNS() === NS, true);
  return answer.name === 'enabled';
}

/** It replaces the package's, which counts a stanza as handled the moment it is read. */
export class Acks {
  #received = 0;
  #sent = 0;
  #unconfirmed: { count: number; confirm: () => void }[] = [];
  #asking = false;

  /** `stored` resolves when all that was received so far is on disk, and rejects if it is not. */
  constructor(
    private readonly stream: Stream,
    private readonly stored: () => Promise<void>,
  ) {}

  countReceived(): void {
    this.#received++;
  }

  /** `confirm` is called when the server has taken responsibility for the stanza. */
  countSent(confirm?: () => void): void {
    this.#sent++;
    if (!confirm) return;
    this.#unconfirmed.push({ count: this.#sent, confirm });
    this.#ask();
  }

  /** Takes any element that is not a stanza. */
  read(element: Element): void {
    // The server counts from here on, though stanzas may have come before.
    if (element.is('enabled', NS)) this.#received = 0;
    if (element.is('r', NS)) void this.acknowledge();
    if (!element.is('a', NS)) return;

    const confirmed = Number(element.attrs.h);
    const waiting = this.#unconfirmed.findIndex(({ count }) => !(count <= confirmed));
    const done = this.#unconfirmed.splice(0, waiting < 0 ? Infinity : waiting);
    for (const { confirm } of done) confirm();
  }

  async acknowledge(): Promise<void> {
    const h = String(this.#received % 2 ** 32);
    try {
      await this.stored();
      this.stream.write(xml('a', { xmlns: NS, h }));
    } catch {
      // Left unacknowledged, the stanzas stay the server's to deliver again.
    }
  }

  /** One request serves all the stanzas of this turn. */
  #ask(): void {
    if (this.#asking) return;
    this.#asking = true;
    queueMicrotask(() => {
      this.#asking = false;
      this.stream.write(xml('r', { xmlns: NS }));
    });
  }
}

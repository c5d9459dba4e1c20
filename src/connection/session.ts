import { formatBytes } from '../model/limits';
import { describeFault, type Log } from '../model/log';
import { NatterError } from '../model/problem';
import { Iq } from '../stanza/iq';
import { Jid } from '../stanza/jid';
import { readStanza } from '../stanza/read-stanza';
import type { StanzaRouter } from '../stanza/router';
import type { Stanza } from '../stanza/stanza';
import { Acks } from './acks';
import type { Login } from './login';
import type { Stream } from './stream';
import type { Incoming } from './stream-parser';

export interface SessionOptions {
  stanzas: StanzaRouter;
  log: Log;
  /** Resolves when all that was received so far is on disk, and rejects if it is not. */
  stored: () => Promise<void>;
  /** Whether a handler has undertaken to answer this request. */
  isClaimed: (request: Iq) => boolean;
}

/** The stanza as text, if a server that takes `maxBytes` would accept it. */
export function toWire(stanza: Stanza, maxBytes: number): string {
  const text = stanza.toString();
  const bytes = Buffer.byteLength(text);
  if (bytes <= maxBytes) return text;
  throw new NatterError(
    'too-large',
    `This comes to ${formatBytes(bytes)}, and the limit for one message is ${formatBytes(maxBytes)}. Send it in parts.`,
  );
}

/** Stanzas in and out of one signed-in stream. There is no other way for one to cross. */
export class Session {
  readonly jid: Jid;
  readonly features: Login['features'];
  readonly maxStanzaBytes: number;
  readonly ended: Promise<NatterError>;
  readonly #stream: Stream;
  readonly #acks: Acks | undefined;
  readonly #waiting = new Set<(reason: NatterError) => void>();

  constructor(
    login: Login,
    private readonly options: SessionOptions,
  ) {
    this.jid = login.jid;
    this.features = login.features;
    this.maxStanzaBytes = login.maxStanzaBytes;
    this.#stream = login.stream;
    this.#acks = login.acksEnabled ? new Acks(login.stream, options.stored) : undefined;
    this.ended = login.stream.ended.then((reason) => {
      for (const fail of this.#waiting) fail(reason);
      return reason;
    });
  }

  start(): void {
    this.#stream.listen((item) => this.#receive(item));
  }

  get hasAcks(): boolean {
    return this.#acks !== undefined;
  }

  /** Throws if the stream has ended. `confirm` is called only on a stream that `hasAcks`. */
  send(stanza: Stanza, confirm?: () => void): void {
    this.#stream.checkOpen();
    this.#stream.write(toWire(stanza, this.maxStanzaBytes));
    this.#acks?.countSent(confirm);
  }

  /** A promise that rejects if the stream ends first. */
  async whileOpen<Value>(
    begin: (resolve: (value: Value) => void, reject: (error: Error) => void) => void,
  ): Promise<Value> {
    let fail: (reason: NatterError) => void = () => undefined;
    try {
      return await new Promise<Value>((resolve, reject) => {
        this.#waiting.add((fail = reject));
        begin(resolve, reject);
      });
    } finally {
      this.#waiting.delete(fail);
    }
  }

  async close(reason: NatterError): Promise<void> {
    await this.#acks?.acknowledge();
    await this.#stream.close(reason);
  }

  destroy(reason: NatterError): void {
    this.#stream.destroy(reason);
  }

  #receive({ element, dropped }: Incoming): void {
    const stanza = element && readStanza(element);
    if (element && !stanza) {
      this.#acks?.read(element);
      return;
    }
    this.#acks?.countReceived();

    const { from } = element?.attrs ?? {};
    // No `from` means the user's own server, so an unreadable one must not pass for none.
    if (from !== undefined && !Jid.fromWire(from)) {
      this.options.log.warn("Dropped a stanza: its sender's address is not valid.");
      return;
    }
    if (dropped !== undefined) {
      const sender = JSON.stringify(from ?? 'the server');
      this.options.log.warn(`Dropped a stanza from ${sender}: ${dropped}.`);
    }

    const request = stanza instanceof Iq && stanza.isRequest ? stanza : undefined;
    if (stanza && dropped === undefined) this.options.stanzas.route(stanza);
    if (!request || this.options.isClaimed(request)) return;
    this.reply(
      request,
      dropped === undefined
        ? request.asError('service-unavailable', 'cancel')
        : request.asError('policy-violation', 'modify'),
    );
  }

  /** The stream may have ended meanwhile, or the request's id may be too large to repeat. */
  reply(request: Iq, answer: Stanza): void {
    try {
      this.send(answer);
    } catch (error) {
      this.options.log.info(
        describeFault(`Answering ${JSON.stringify(request.from ?? '')}`, error),
      );
    }
  }
}

import { t } from '../model/l10n';
import { formatBytes, LIMITS } from '../model/limits';
import { describeFault, type Log } from '../model/log';
import { NatterError } from '../model/problem';
import { Jid } from '../stanza/addresses/jid';
import { Iq } from '../stanza/iq';
import { readStanza } from '../stanza/read-stanza';
import type { StanzaRouter } from '../stanza/router';
import type { Stanza } from '../stanza/stanza';
import { xml } from '../stanza/xml/element';
import type { Unconfirmed } from './acks';
import { Backlog } from './backlog';
import type { Link } from './network/link';
import type { Login } from './sign-in/login';
import type { Incoming } from './stream-parser';

export interface SessionOptions {
  stanzas: StanzaRouter;
  log: Log;
  onTick?: () => void;
  /** Resolves when all that was received so far is on disk, and rejects if it is not. */
  stored: () => Promise<void>;
  /** Whether a handler will answer this request. */
  isClaimed: (request: Iq) => boolean;
}

/** The stanza as text, if a server that takes `maxBytes` would accept it. */
export function toWire(stanza: Stanza, maxBytes: number): string {
  const text = stanza.toString();
  const bytes = Buffer.byteLength(text);
  if (bytes <= maxBytes) return text;
  throw new NatterError(
    'too-large',
    t(
      'This comes to {0}, and the limit for one message is {1}. Send it in parts.',
      formatBytes(bytes),
      formatBytes(maxBytes),
    ),
  );
}

export function offline(): NatterError {
  return new NatterError('offline', t('Natter is offline. Try again when it has connected.'));
}

export function ping(address: string): Iq {
  return Iq.get(xml('ping', { xmlns: 'urn:xmpp:ping' }), Jid.fromWire(address));
}

/** All stanzas in and out of one login, which may last over several streams. */
export class Session {
  readonly backlog = new Backlog();
  readonly #waiting = new Set<(reason: NatterError) => void>();

  constructor(
    public login: Login,
    private readonly options: SessionOptions,
  ) {}

  get isUp(): boolean {
    return this.login.stream.reason === undefined;
  }

  /** Whether the keepalive is waiting for an answer, so that the stream may be dead. */
  get awaitsAnswer(): boolean {
    return this.isUp && this.login.stream.keepalive.awaitsAnswer;
  }

  /** Starts to use a stream: the session's first, or one on which the server has resumed it. */
  attach(login: Login): void {
    const { stream, acks, jid } = (this.login = login);
    const { backlog } = this;
    backlog.restart();
    stream.keepalive.watch({
      probe: () => this.probe(),
      isWaiting: () => this.#waiting.size > 0 || acks?.awaitsConfirmation === true,
      backlogMs: () => acks?.backlogMs ?? backlog.msUntil(backlog.end),
      onTick: this.options.onTick,
      onDead: () =>
        stream.destroy(new NatterError('connection-lost', t('{0} stopped answering.', jid.domain))),
    });
    stream.listen((item) => this.#receive(item));
    this.#applyBackpressure(stream.link);
  }

  /** Writes something that the server must answer. */
  probe(): void {
    const { stream, acks, jid } = this.login;
    if (acks) acks.ask();
    else stream.write(ping(jid.domain).element);
  }

  /** Pauses reading until received data is on disk, so that a flood queues at the server. */
  #applyBackpressure(link: Link): void {
    let ahead = 0;
    const resume = (): void => link.resume();
    link.on('data', (chunk: Buffer) => {
      if ((ahead += chunk.length) < LIMITS.readAheadBytes) return;
      ahead = 0;
      link.pause();
      this.options.stored().then(resume, resume);
    });
  }

  /** Throws while there is no stream. `confirm` is called only if the login has `acks`. */
  send(
    stanza: Stanza,
    confirmation: Pick<Unconfirmed, 'confirm' | 'onUnconfirmed' | 'signal'> = {},
  ): void {
    const { stream, acks, maxStanzaBytes } = this.login;
    if (!this.isUp) throw offline();
    const text = toWire(stanza, maxStanzaBytes);
    const bytes = Buffer.byteLength(text);
    const position = this.backlog.add(bytes);
    const onRead = (): void => this.backlog.reached(position);
    if (acks) acks.send({ text, bytes, onRead, ...confirmation });
    else stream.write(text);
  }

  /** A promise that rejects if the session ends first. */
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
    await this.login.acks?.acknowledge();
    this.login.acks?.writeHeld(Infinity);
    await this.login.stream.close(reason);
  }

  /** Ends the session for good: it will not be resumed. */
  end(reason: NatterError): void {
    this.login.stream.destroy(reason);
    for (const fail of this.#waiting) fail(reason);
  }

  #receive({ element, dropped }: Incoming): void {
    const stanza = element && readStanza(element);
    if (element && !stanza) {
      this.login.acks?.read(element);
      return;
    }
    this.login.acks?.countReceived();

    const { from } = element?.attrs ?? {};
    // A missing `from` means the user's own server, so an invalid one must not be treated as missing.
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

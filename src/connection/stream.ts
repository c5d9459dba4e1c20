import { client, type Entity } from '@xmpp/client';
import { t } from '../model/l10n';
import type { Log } from '../model/log';
import { NatterError, systemCode } from '../model/problem';
import type { Jid } from '../stanza/addresses/jid';
import { serialize, type Element } from '../stanza/xml/element';
import { Keepalive } from './keepalive';
import type { Link } from './network/link';
import { streamError } from './stream-error';
import { StreamParser, STREAMS_NS, type Incoming } from './stream-parser';
import { traceOf } from './trace';

const CLOSE_TIMEOUT_MS = 2000;
/** The cap on elements queued before there is a listener. No honest server sends this many in a login. */
const MOST_UNREAD = 1000;

/**
 * One XML stream over one link. `@xmpp/client` opens, restarts and closes it, in the framing that
 * the transport needs. Its middleware is never given an element, because that would log in without
 * TLS, trust any SCRAM answer, follow redirects and throw on a bad address: `login` takes its place.
 */
export class Stream {
  /** Resolves with the reason once the stream has ended. */
  readonly ended: Promise<NatterError>;
  readonly keepalive: Keepalive;
  /** The stream id in the server's latest header. */
  id: string | undefined;
  readonly #entity: Entity;
  #announceEnd: (reason: NatterError) => void = () => undefined;
  #reason: NatterError | undefined;
  #from: Jid | undefined;
  #destroyed = false;
  #unread: Incoming[] = [];
  #wake: (() => void) | undefined;
  #listener: ((item: Incoming) => void) | undefined;

  constructor(
    readonly link: Link,
    webSocket: boolean,
    readonly domain: string,
    readonly deadlineMs: number,
    private readonly log: Log,
  ) {
    this.ended = new Promise((resolve) => (this.#announceEnd = resolve));
    this.keepalive = new Keepalive(deadlineMs);
    link.on('data', () => this.keepalive.noteReceived());
    const lost = (error?: unknown): void => {
      const code = systemCode(error);
      this.#lose(
        code
          ? t('The connection to {0} was lost ({1}).', domain, code)
          : t('The connection to {0} was lost.', domain),
      );
    };
    const reader = {
      opened: (id: string | undefined) => void (this.id = id),
      incoming: (item: Incoming) => this.#receive(item),
      // Not a lost connection, which would be resumed and so bring the same bytes again.
      broken: (why: string) =>
        this.destroy(
          new NatterError('unreachable', t('What {0} sent cannot be read: {1}.', domain, why)),
        ),
    };

    const service = webSocket ? 'wss://stream' : 'xmpp://stream';
    const entity = (this.#entity = client({ service, domain }));
    entity.reconnect.stop();
    entity.timeout = 0;
    entity.Transport = entity._findTransport(service);
    entity.Parser = class extends StreamParser {
      constructor() {
        super(webSocket, reader);
      }
    };
    // The package would decode each chunk alone, and so corrupt a character that two chunks share.
    entity._onData = (chunk) => entity.parser?.write(chunk);
    // The package has no option for the header's `from`.
    const headed = entity as Entity & { headerElement: () => Element };
    const bareHeader = headed.headerElement.bind(entity);
    headed.headerElement = () => {
      const header = bareHeader();
      header.attrs.from = this.#from?.toString();
      return header;
    };
    entity._attachSocket(link);
    entity.on('error', lost).on('close', () => lost());
    link.on('error', lost).on('close', () => lost());
  }

  /**
   * Starts the stream, or starts it afresh, and gives the server's features. The header is written
   * at once, and names `from` only under TLS.
   */
  open(from?: Jid): Promise<Element> {
    this.#from = this.link.channel && from;
    // Nothing from before TLS or before authentication may count afterwards.
    this.#unread = [];
    this.#entity.restart().catch(() => undefined);
    return this.features();
  }

  features(): Promise<Element> {
    return this.next((element) => element.is('features', STREAMS_NS));
  }

  /** Why the stream has ended, or is closing. */
  get reason(): NatterError | undefined {
    return this.#reason;
  }

  /** Writes to a stream that has ended are dropped; `ended` reports that. */
  write(xml: Element | string): void {
    if (this.#reason) return;
    this.log.stanza?.(`To ${this.domain}: ${traceOf(xml)}`);
    this.#entity.write(typeof xml === 'string' ? xml : serialize(xml)).catch(() => undefined);
  }

  /**
   * Takes the next element that is wanted. Others stay queued until `listen`, or are dropped at the
   * next `open`. With `keep`, the wanted element stays queued too.
   */
  async next(wanted: (element: Element) => boolean, keep = false): Promise<Element> {
    const timer = setTimeout(() => {
      this.destroy(
        new NatterError('timeout', t('{0} stopped answering during sign-in.', this.domain)),
      );
    }, this.deadlineMs);
    try {
      for (;;) {
        const index = this.#unread.findIndex(
          (item) => !item.dropped && wanted(item.element as Element),
        );
        const element = this.#unread[index]?.element;
        if (element) {
          if (!keep) this.#unread.splice(index, 1);
          return element;
        }
        if (this.#reason) throw this.#reason;
        await new Promise<void>((resolve) => (this.#wake = resolve));
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** Like `next`, but whatever came before it is dropped. */
  async skipTo(wanted: (element: Element) => boolean): Promise<Element> {
    const found = await this.next(wanted, true);
    this.#unread.splice(0, this.#unread.findIndex(({ element }) => element === found) + 1);
    return found;
  }

  /** Passes the queued elements to the listener, then all that follow. */
  listen(listener: (item: Incoming) => void): void {
    this.#listener = listener;
    for (const item of this.#unread.splice(0)) listener(item);
  }

  /** Sends the closing tag, and keeps reading until the server has sent its own. */
  async close(reason: NatterError): Promise<void> {
    if (this.#reason) return;
    this.#reason = reason;
    const timer = setTimeout(() => this.destroy(reason), CLOSE_TIMEOUT_MS);
    this.#entity.disconnect().catch(() => undefined);
    await this.ended;
    clearTimeout(timer);
  }

  destroy(reason: NatterError): void {
    this.#reason ??= reason;
    this.#destroyed = true;
    this.keepalive.stop();
    this.link.destroy();
    this.#wake?.();
    this.#announceEnd(this.#reason);
  }

  #lose(message: string): void {
    this.destroy(new NatterError('connection-lost', message));
  }

  #receive(item: Incoming): void {
    // After a stream is destroyed, its stanza count may already have been sent to resume on another.
    if (this.#destroyed) return;
    if (item.element) this.log.stanza?.(`From ${this.domain}: ${traceOf(item.element)}`);
    if (item.element?.is('error', STREAMS_NS)) this.destroy(streamError(item.element, this.domain));
    else if (this.#listener) this.#listener(item);
    else if (this.#unread.length >= MOST_UNREAD)
      this.#lose(t('{0} flooded the sign-in.', this.domain));
    else this.#unread.push(item);
    this.#wake?.();
  }
}

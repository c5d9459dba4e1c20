import { EventEmitter } from 'node:events';
import { t } from '../model/l10n';
import { CLIENT_NS, type Element } from '../stanza/xml/element';
import { parseXml, XmlLimitError, type Namespaces } from '../stanza/xml/parse-xml';
import { BrokenStream, Framer } from './framer';

export const STREAMS_NS = 'http://etherx.jabber.org/streams';
const FRAMING_NS = 'urn:ietf:params:xml:ns:xmpp-framing';

/** A top-level element. If it was dropped, `dropped` says why, and at most the opening tag is left. */
export type Incoming =
  { element: Element; dropped?: undefined } | { element: Element | undefined; dropped: string };

export interface StreamReader {
  /** With the id in the server's header. */
  opened?(id: string | undefined): void;
  incoming(item: Incoming): void;
  broken(reason: string): void;
}

const OPENING_TAG = /^<(?:[^>"']|"[^"]*"|'[^']*')*>/;
const DECLARATION = /\sxmlns(?::([^\s=]+))?\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

/**
 * Replaces the parser of `@xmpp/client`, which has no limits and throws on bad input. The package gets
 * only the stream's `start` and `end` events; everything between goes to the reader.
 */
export class StreamParser extends EventEmitter {
  readonly #framer: Framer;
  #scope: Namespaces = { '': CLIENT_NS, stream: STREAMS_NS };
  #broken = false;

  constructor(
    webSocket: boolean,
    private readonly reader: StreamReader,
  ) {
    super();
    this.#framer = new Framer(!webSocket, {
      header: (tag) => this.#header(tag),
      element: (text) => this.#element(text),
      dropped: (tag, reason) => this.#dropped(tag, reason),
      end: () => this.emit('end'),
    });
  }

  write(chunk: Buffer): void {
    if (this.#broken) return;
    try {
      this.#framer.write(chunk);
    } catch (error) {
      this.#broken = true;
      this.reader.broken(error instanceof BrokenStream ? error.message : t('Natter failed on it'));
    }
  }

  #header(tag: string): void {
    const header = this.#parseTag(tag);
    if (!header?.is('stream', STREAMS_NS)) {
      throw new BrokenStream(t('it is not an XMPP stream'));
    }
    for (const [, prefix = '', double, single] of tag.matchAll(DECLARATION)) {
      if (prefix !== 'xml') this.#scope = { ...this.#scope, [prefix]: double ?? single ?? '' };
    }
    this.#start(header);
  }

  #start({ attrs }: Element): void {
    this.reader.opened?.(attrs.id);
    this.emit('start');
  }

  #element(text: string): void {
    let element: Element;
    try {
      element = parseXml(text, this.#scope);
    } catch (error) {
      // The parser's error message may quote the stanza, and this reason goes into the log.
      const reason = error instanceof XmlLimitError ? error.reason : 'not well-formed XML';
      this.#dropped(OPENING_TAG.exec(text.slice(0, 4096))?.[0], `it is ${reason}`);
      return;
    }
    if (element.is('open', FRAMING_NS)) this.#start(element);
    else if (element.is('close', FRAMING_NS)) this.emit('end');
    else this.reader.incoming({ element });
  }

  #dropped(tag: string | undefined, reason: string): void {
    const element = tag === undefined ? undefined : this.#parseTag(tag);
    this.reader.incoming({ element, dropped: reason });
  }

  #parseTag(tag: string): Element | undefined {
    try {
      return parseXml(tag.replace(/\/?>$/, '/>'), this.#scope);
    } catch {
      return undefined;
    }
  }
}

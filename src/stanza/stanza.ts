import { Jid } from './addresses/jid';
import { inDefaultLanguage, isInDefaultLanguage } from './language';
import {
  readError,
  StanzaError,
  writeError,
  type ErrorCondition,
  type ErrorType,
} from './stanza-error';
import { CLIENT_NS, serialize, xml, type Element } from './xml/element';
import { XmlError } from './xml/parse-xml';

type StanzaName = 'message' | 'presence' | 'iq';

// A forwarded stanza may keep the namespace of the stream on which the server received it.
const NAMESPACES = [CLIENT_NS, 'jabber:server', 'jabber:component:accept'];

export function isStanza(element: Element, name: StanzaName): boolean {
  return element.name === name && NAMESPACES.includes(element.getNS() ?? CLIENT_NS);
}

/** A typed view over a stanza's element. Reading never changes the element. */
export abstract class Stanza {
  /** Caches parsed addresses, which guards read often. `text` shows when an attribute has changed. */
  readonly #addresses: Partial<Record<'to' | 'from', { text?: string; jid?: Jid }>> = {};

  protected constructor(
    readonly element: Element,
    name: StanzaName,
  ) {
    if (!isStanza(element, name)) {
      const namespace = element.getNS() ?? '';
      throw new XmlError(
        `Expected a <${name}> stanza, not <${element.name} xmlns="${namespace}">.`,
      );
    }
  }

  /** The channels that this stanza is routed through, from specific to general. */
  get channels(): readonly string[] {
    return ['stanza'];
  }

  get id(): string | undefined {
    return this.attr('id');
  }

  set id(id: string | undefined) {
    this.setAttr('id', id);
  }

  get to(): Jid | undefined {
    return this.#readAddress('to');
  }

  set to(address: Jid | string | undefined) {
    this.#writeAddress('to', address);
  }

  /** Also `undefined` for an invalid address; `attr('from')` tells that apart from a missing one. */
  get from(): Jid | undefined {
    return this.#readAddress('from');
  }

  set from(address: Jid | string | undefined) {
    this.#writeAddress('from', address);
  }

  get isError(): boolean {
    return this.attr('type') === 'error';
  }

  /** Defined for every stanza of the type `error`, and for no other. */
  get error(): StanzaError | undefined {
    return this.isError ? readError(this.ownChildren('error')[0]) : undefined;
  }

  attr(name: string): string | undefined {
    return Object.hasOwn(this.element.attrs, name) ? this.element.attrs[name] : undefined;
  }

  child(name: string, namespace: string): Element | undefined {
    return this.element.getChild(name, namespace);
  }

  append(...elements: Element[]): this {
    this.element.append(...elements);
    return this;
  }

  /** A new stanza that answers this one with an error: the same id, the addresses swapped. */
  abstract asError(condition: ErrorCondition, type: ErrorType, text?: string): Stanza;

  toString(): string {
    return serialize(this.element);
  }

  /** The addresses go back as they came, so that the server recognises them. */
  protected answerElement(type: string, child?: Element): Element {
    const { id, to, from } = this.element.attrs;
    return xml(this.element.name, { xmlns: CLIENT_NS, type, id, to: from, from: to }, child);
  }

  /** The original's payload is left out: it may be large, and its sender has it. */
  protected errorElement(condition: ErrorCondition, type: ErrorType, text?: string): Element {
    return this.answerElement('error', writeError(new StanzaError(condition, type, text)));
  }

  protected setAttr(name: string, value: string | undefined): void {
    if (value === undefined) Reflect.deleteProperty(this.element.attrs, name);
    else this.element.attrs[name] = value;
  }

  /** The children of this name in the stanza's own namespace. */
  protected ownChildren(name: string): Element[] {
    const namespace = this.element.getNS();
    return this.element.children.filter(
      (child): child is Element =>
        typeof child !== 'string' && child.name === name && child.getNS() === namespace,
    );
  }

  protected replaceChildren(old: readonly Element[], replacement: Element | undefined): void {
    const unwanted = new Set<unknown>(old);
    this.element.children = this.element.children.filter((child) => !unwanted.has(child));
    if (replacement) this.element.append(replacement);
  }

  protected readText(name: string): string | undefined {
    return inDefaultLanguage(this.ownChildren(name))?.getText();
  }

  /** Sets the text in the default language. `undefined` removes it in every language. */
  protected writeText(name: string, text: string | undefined): void {
    if (text !== undefined && typeof text !== 'string') {
      throw new TypeError(`A ${name} is a string, or undefined to remove it.`);
    }
    const translations = this.ownChildren(name);
    const current = translations.find(isInDefaultLanguage);
    if (text === undefined) this.replaceChildren(translations, undefined);
    else if (current) current.children = text === '' ? [] : [text];
    else this.element.append(xml(name, {}, text));
  }

  #readAddress(name: 'to' | 'from'): Jid | undefined {
    const text = this.element.attrs[name];
    if (this.#addresses[name]?.text !== text) {
      this.#addresses[name] = { text, jid: Jid.fromWire(text) };
    }
    return this.#addresses[name]?.jid;
  }

  #writeAddress(name: 'to' | 'from', address: Jid | string | undefined): void {
    this.setAttr(name, address === undefined ? undefined : Jid.parse(address).toString());
  }
}

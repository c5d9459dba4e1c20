/** Requests and their replies, RFC 6120 §8.2.3. */
import { randomUUID } from 'node:crypto';
import type { Jid } from './addresses/jid';
import { isOneOf } from './one-of';
import { Stanza } from './stanza';
import type { ErrorCondition, ErrorType } from './stanza-error';
import { CLIENT_NS, xml, type Element } from './xml/element';

const TYPES = ['get', 'set', 'result', 'error'] as const;

export type IqType = (typeof TYPES)[number];

export class Iq extends Stanza {
  constructor(element: Element) {
    super(element, 'iq');
  }

  static get(payload: Element, to?: Jid | string): Iq {
    return request('get', payload, to);
  }

  static set(payload: Element, to?: Jid | string): Iq {
    return request('set', payload, to);
  }

  override get channels(): readonly string[] {
    return ['iq', ...super.channels];
  }

  /** `undefined` when absent or unknown: an IQ has no default type. */
  get type(): IqType | undefined {
    const type = this.attr('type');
    return isOneOf(TYPES, type) ? type : undefined;
  }

  get isRequest(): boolean {
    return this.type === 'get' || this.type === 'set';
  }

  get payload(): Element | undefined {
    return this.element.children.find((child) => typeof child !== 'string');
  }

  /** A new stanza that answers this request: the same id, the addresses swapped. */
  result(payload?: Element): Iq {
    return new Iq(this.answerElement('result', payload));
  }

  asError(condition: ErrorCondition, type: ErrorType, text?: string): Iq {
    return new Iq(this.errorElement(condition, type, text));
  }
}

function request(type: 'get' | 'set', payload: Element, to: Jid | string | undefined): Iq {
  const iq = new Iq(xml('iq', { xmlns: CLIENT_NS, type, id: randomUUID() }, payload));
  iq.to = to;
  return iq;
}

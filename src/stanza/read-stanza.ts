import { Iq } from './iq';
import { Message } from './message';
import { Presence } from './presence';
import { isStanza } from './stanza';
import type { Element } from './xml/element';

/** The typed view of an element from the stream, or `undefined` if it is not a stanza. */
export function readStanza(element: Element): Message | Presence | Iq | undefined {
  if (isStanza(element, 'message')) return Message.from(element);
  if (isStanza(element, 'presence')) return new Presence(element);
  if (isStanza(element, 'iq')) return new Iq(element);
  return undefined;
}

/** XEP-0334 Message Processing Hints, version 1.0. */
import { xml, type Element } from '../stanza/element';

export const HINTS_NS = 'urn:xmpp:hints';

/** Without this, some servers archive no message that lacks a body. */
export function storeHint(): Element {
  return xml('store', { xmlns: HINTS_NS });
}

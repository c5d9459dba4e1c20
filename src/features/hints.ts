/** XEP-0334 Message Processing Hints, version 1.0. */
import { xml, type Element } from '../stanza/xml/element';

export const HINTS_NS = 'urn:xmpp:hints';

/** Without this, some servers archive no message that lacks a body. */
export function storeHint(): Element {
  return xml('store', { xmlns: HINTS_NS });
}

/** Asks the servers neither to archive a message nor to copy it to other devices (XEP-0280). */
export function secretHints(): Element[] {
  const hints = ['no-permanent-store', 'no-copy'].map((name) => xml(name, { xmlns: HINTS_NS }));
  return [...hints, xml('private', { xmlns: 'urn:xmpp:carbons:2' })];
}

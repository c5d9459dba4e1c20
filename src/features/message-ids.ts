/** XEP-0359 Unique and Stable Stanza IDs, version 0.7. */
import type { WireIds } from '../model/change';
import { xml, type Element } from '../stanza/element';
import type { Jid } from '../stanza/jid';
import type { Message } from '../stanza/message';

export const SID_NS = 'urn:xmpp:sid:0';

/** `trusted` is the archive whose `stanza-id` counts, if it has promised to strip forged ones. */
export function readIds(message: Message, trusted: Jid | undefined): WireIds {
  const assigned = message.element
    .getChildren('stanza-id', SID_NS)
    .find(({ attrs }) => trusted?.equals(attrs.by));
  const given = (id: string | undefined): string | undefined => (id === '' ? undefined : id);
  return {
    id: given(message.id),
    originId: given(message.child('origin-id', SID_NS)?.attrs.id),
    stanzaId: given(assigned?.attrs.id),
  };
}

export function originId(id: string): Element {
  return xml('origin-id', { xmlns: SID_NS, id });
}

/** XEP-0359 Unique and Stable Stanza IDs, version 0.7. */
import { t } from '../model/l10n';
import { LIMITS } from '../model/limits';
import { badInput } from '../model/problem';
import type { StoredMessage, WireIds } from '../model/storage/change';
import type { Jid } from '../stanza/addresses/jid';
import type { Message } from '../stanza/message';
import { xml, type Element } from '../stanza/xml/element';

export const SID_NS = 'urn:xmpp:sid:0';

/** `trusted` is the archive whose `stanza-id` counts, if it has promised to strip forged ones. */
export function readIds(message: Message, trusted: Jid | undefined): WireIds {
  const assigned = message.element
    .getChildren('stanza-id', SID_NS)
    .find(({ attrs }) => trusted?.equals(attrs.by));
  const given = (id: string | undefined): string | undefined =>
    id && id.length <= LIMITS.idLength ? id : undefined;
  return {
    id: given(message.id),
    originId: given(message.child('origin-id', SID_NS)?.attrs.id),
    stanzaId: given(assigned?.attrs.id),
  };
}

export function originId(id: string): Element {
  return xml('origin-id', { xmlns: SID_NS, id });
}

/** The id by which a reply or a reaction refers to a message. Throws if it has none. */
export function referenceTo({ message, ids }: StoredMessage): string {
  const id = message.type === 'groupchat' ? ids.stanzaId : (ids.originId ?? ids.id);
  if (id !== undefined && message.isReferable) return id;
  throw badInput(t('That message has been taken back, or has no id to refer to.'));
}

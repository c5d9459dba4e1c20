/** Messages with something to read (RFC 6121, section 5). */
import { CLIENT_NS, clone, serialize } from '../stanza/element';
import { CHAT_STATES_NS, type Message } from '../stanza/message';
import type { FeatureContext } from './feature';
import { SID_NS } from './message-ids';

export function text({ envelopes }: FeatureContext): void {
  envelopes.on('message', (envelope) => {
    const { message, direction } = envelope;
    const { type, subject, body = '' } = message;
    if (type === 'error' || type === 'groupchat' || !(body || subject)) return;
    envelope.changes.push({
      kind: 'message',
      conversation: envelope.conversation,
      from: envelope.sender,
      direction,
      type,
      ids: envelope.ids,
      body,
      subject: subject === '' ? undefined : subject,
      extra: otherChildren(message),
      sentAt: envelope.time,
      arrivedAt: envelope.arrivedAt,
      status: direction === 'in' ? 'delivered' : 'sent',
      unread: direction === 'in',
    });
  });
}

/** Kept so that a later version can read more out of old history. */
function otherChildren({ element }: Message): string | undefined {
  const held = (name: string): boolean =>
    ['body', 'subject'].includes(name) && element.getChildren(name, CLIENT_NS).length === 1;
  const others = element
    .getChildElements()
    .filter((child) => ![SID_NS, CHAT_STATES_NS].includes(child.getNS() ?? ''))
    .filter((child) => !(child.getNS() === CLIENT_NS && held(child.name)));
  return others.map((child) => serialize(clone(child))).join('') || undefined;
}

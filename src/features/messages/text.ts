/** Stores messages that have content to show (RFC 6121, section 5). */
import { filesIn } from '../../model/files/files';
import { FORM_NS } from '../../stanza/form';
import { CHAT_STATES_NS, type Message } from '../../stanza/message';
import { CLIENT_NS, clone, serialize } from '../../stanza/xml/element';
import { STAGES, type Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { HINTS_NS } from '../hints';
import { SID_NS } from '../message-ids';
import { plainText } from './formatting';

/** Elements in these namespaces are stored in another way, or say nothing about the message itself. */
const NOT_KEPT = [
  'urn:xmpp:chat-markers:0',
  SID_NS,
  'urn:xmpp:occupant-id:0',
  FORM_NS,
  CHAT_STATES_NS,
  'urn:xmpp:receipts',
  HINTS_NS,
];

export function text({ envelopes, connection }: FeatureContext): void {
  envelopes.on('message', (envelope) => record(envelope, connection.resource), STAGES.text);
}

function record(envelope: Envelope, ownResource: string | undefined): void {
  const { message, direction, details } = envelope;
  const { type, subject, thread, parentThread } = message;
  // A program that reads only the body still learns of the files.
  const links = filesIn(details).flatMap(({ url }) => url ?? []);
  const body = message.body || plainText(details.rich ?? []) || links.join('\n');
  // In a room, a subject without a body changes the room's subject and is not a message.
  const hasContent =
    body ||
    details.files ||
    details.form ||
    details.invitation ||
    details.retracted ||
    details.unreadable ||
    (subject && !envelope.inRoom);
  if (type === 'error' || !hasContent) return;
  envelope.changes.push({
    kind: 'message',
    conversation: envelope.conversation,
    from: envelope.sender,
    direction,
    type,
    ids: envelope.ids,
    body,
    subject: subject || undefined,
    details: thread ? { ...details, thread, parentThread } : details,
    extra: envelope.keep?.kept ?? otherChildren(message),
    keptFor: envelope.keep?.devices,
    writtenAt: envelope.inside?.writtenAt,
    sentAt: envelope.time,
    arrivedAt: envelope.arrivedAt,
    place: envelope.place,
    status: direction === 'in' ? 'delivered' : 'sent',
    fromOtherDevice:
      direction === 'out' && (!!envelope.inRoom || message.from?.resource !== ownResource),
    isOnlyCopy: envelope.isOnlyCopy,
    old: envelope.source === 'old',
    inRoom: envelope.inRoom,
  });
}

/** Unknown elements are stored so that a later version can read more out of old history. */
function otherChildren({ element }: Message): string | undefined {
  // A body in a second language has no column.
  const held = (name: string): boolean =>
    ['body', 'subject', 'thread'].includes(name) &&
    element.getChildren(name, CLIENT_NS).length === 1;
  const others = element
    .getChildElements()
    .filter((child) => !NOT_KEPT.includes(child.getNS() ?? ''))
    .filter((child) => !(child.getNS() === CLIENT_NS && held(child.name)));
  return others.map((child) => serialize(clone(child))).join('') || undefined;
}

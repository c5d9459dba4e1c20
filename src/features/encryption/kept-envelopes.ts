/** Serialises an envelope that cannot be decrypted yet, to store it until its keys are available again. */
import type { KeptStanza } from '../../model/storage/change';
import { Message } from '../../stanza/message';
import { ROOM_USER_NS } from '../../stanza/room-user-message';
import { clone } from '../../stanza/xml/element';
import type { Envelope } from '../envelope';
import { emptyCopy } from './decrypted-message';

type Kept = Omit<Envelope, 'message' | 'element' | 'details' | 'changes'> & { xml: string };

export function writeKept(envelope: Envelope): string {
  const { source, conversation, sender, senderAddress, direction, time, arrivedAt } = envelope;
  const { place, ids, inRoom, message } = envelope;
  const children = message.element.getChildElements().filter((one) => one.getNS() !== ROOM_USER_NS);
  const xml = emptyCopy(message)
    .append(...children.map(clone))
    .toString();
  const about = { source, conversation, sender, senderAddress, direction, time, arrivedAt };
  return JSON.stringify({ ...about, place, ids, inRoom, xml } satisfies Kept);
}

export function readKept({ id, kept, place }: KeptStanza): Envelope[] {
  try {
    const { xml, ...about } = JSON.parse(kept) as Kept;
    const message = Message.parse(xml);
    const source = about.source === 'old' ? 'old' : 'missed';
    const fresh = { message, element: message.element, details: {}, changes: [] };
    return [{ ...about, ...fresh, source, place: place ?? about.place, keptAs: id }];
  } catch {
    // The placeholder message stays, and says that it cannot be read.
    return [];
  }
}

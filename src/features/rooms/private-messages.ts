/** A private message to or from an occupant has a conversation of its own (XEP-0045, section 7.5). */
import type { Message } from '../../stanza/message';
import { ROOM_USER_NS } from '../../stanza/room-user-message';
import { xml } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import type { Roster } from '../people/roster';
import { privateChatWith } from './irc';
import type { Rooms } from './rooms';

export function privateMessages({ envelopes }: FeatureContext, rooms: Rooms, roster: Roster): void {
  envelopes.on(
    'message',
    (envelope) => {
      const { message, direction, conversation, inRoom } = envelope;
      const other = direction === 'in' ? message.from : message.to;
      if (inRoom || other?.resource === undefined) return;
      const isMarked = message.child('x', ROOM_USER_NS) && !roster.items.has(conversation);
      if (!rooms.get(conversation) && !isMarked) return;
      envelope.conversation = privateChatWith(rooms, other.toString());
      if (direction === 'in') envelope.sender = envelope.conversation;
    },
    STAGES.address,
  );

  // This element tells the user's server and other devices that the message is private to a room.
  function mark(message: Message): void {
    if (message.to?.resource !== undefined) message.append(xml('x', { xmlns: ROOM_USER_NS }));
  }
  envelopes.on('leaving', ({ message }) => mark(message));
  envelopes.on('sendingNow', mark);
}

import type { StoredMessage } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { Message, type MessageOptions } from '../../stanza/message';
import type { Element } from '../../stanza/xml/element';
import type { Encryption } from '../encryption/encryption';
import { toEnvelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { originId } from '../message-ids';
import { sendToRoom } from '../rooms/moderation';
import type { Rooms } from '../rooms/rooms';
import { ownRequests } from './own-requests';

/** Sends a message, such as a reaction, without the outbox. Needs a connection. Resolves once it is stored. */
export type SendNow = (
  conversation: string,
  children: Element[],
  options?: MessageOptions & {
    /** Encrypt the message whatever the conversation's mode is. */
    mustEncrypt?: boolean;
    /** The message that the first of `children` refers to. */
    about?: StoredMessage;
  },
) => Promise<void>;

export function sendingNow(context: FeatureContext, rooms: Rooms, encryption: Encryption): SendNow {
  const { connection, envelopes } = context;
  const requests = ownRequests(context);
  return async (conversation, children, options = {}) => {
    const isForRoom = rooms.get(conversation) !== undefined && options.type === undefined;
    const to = Jid.fromWire(conversation);
    const message = Message.create({
      to,
      type: isForRoom ? 'groupchat' : 'chat',
      chatState: undefined,
      ...options,
    });
    const id = message.id as string;
    envelopes.trigger('sendingNow', message.append(...children, originId(id)), { broadcast: true });
    // A message to the room itself, such as the answer to its form, has no device to be encrypted for.
    const mustEncrypt =
      (options.mustEncrypt === true || !encryption.isOff(conversation)) &&
      (isForRoom || !rooms.get(conversation));
    const targetOriginId = isForRoom ? options.about?.ids.originId : undefined;
    const inside = { writtenAt: Date.now(), targetOriginId };
    const sent = mustEncrypt ? await encryption.encryptNow(conversation, message, inside) : message;
    if (options.about && children[0]) requests.note(id, conversation, children[0]);
    if (isForRoom) {
      await sendToRoom(context, rooms.joined(conversation), sent);
      requests.expectEcho(id);
    } else {
      await connection.deliver(sent);
      sent.from = connection.jid.withResource(connection.resource);
      const known = { source: 'live', ids: { id, originId: id } } as const;
      const envelope = toEnvelope(sent, connection.jid, known);
      context.accept(envelope ? [envelope] : []);
    }
    await context.allStored();
  };
}

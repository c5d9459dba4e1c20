import type { StoredMessage } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { Message, type MessageOptions } from '../../stanza/message';
import type { Element } from '../../stanza/xml/element';
import type { Encryption } from '../encryption/encryption';
import { toEnvelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { originId } from '../message-ids';
import { tellRoom } from '../rooms/moderation';
import type { Rooms } from '../rooms/rooms';
import { ownRequests } from './own-requests';

/**
 * Sends what does not wait in the outbox, such as a reaction, and resolves once it has come in like
 * any other message. It needs a connection.
 */
export type SendNow = (
  conversation: string,
  children: Element[],
  options?: MessageOptions & {
    /** It is encrypted whatever the conversation is set to. */
    isSecret?: boolean;
    /** The message that its first child refers to. */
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
    // What is for a room itself, such as the answer to its form, is for no device.
    const isSecret =
      (options.isSecret === true || !encryption.isOff(conversation)) &&
      (isForRoom || !rooms.get(conversation));
    const targetOriginId = isForRoom ? options.about?.ids.originId : undefined;
    const inside = { writtenAt: Date.now(), targetOriginId };
    const leaving = isSecret ? await encryption.encryptNow(conversation, message, inside) : message;
    if (options.about && children[0]) requests.note(id, conversation, children[0]);
    if (isForRoom) {
      await tellRoom(context, rooms.joined(conversation), leaving);
      requests.expectEcho(id);
    } else {
      await connection.deliver(leaving);
      leaving.from = connection.jid.withResource(connection.resource);
      const known = { source: 'live', ids: { id, originId: id } } as const;
      const envelope = toEnvelope(leaving, connection.jid, known);
      context.accept(envelope ? [envelope] : []);
    }
    await context.allStored();
  };
}

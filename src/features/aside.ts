import { Jid } from '../stanza/jid';
import { Message, type MessageOptions } from '../stanza/message';
import type { Element } from '../stanza/element';
import type { Encryption } from './encryption';
import { toEnvelope } from './envelope';
import type { FeatureContext } from './feature';
import { originId } from './message-ids';
import { tellRoom } from './moderation';
import type { Rooms } from './rooms';

/**
 * Sends what does not wait in the outbox, such as a reaction, and resolves once it has come in like
 * any other message. It needs a connection.
 */
export type SendAside = (
  conversation: string,
  children: Element[],
  /** With `isSecret` it is encrypted whatever the conversation is set to. */
  options?: MessageOptions & { isSecret?: boolean },
) => Promise<void>;

export function aside(context: FeatureContext, rooms: Rooms, encryption: Encryption): SendAside {
  const { connection, envelopes } = context;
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
    envelopes.trigger('aside', message.append(...children, originId(id)), { broadcast: true });
    // What is for a room itself, such as the answer to its form, is for no device.
    const isSecret =
      (options.isSecret === true || encryption.isOn(conversation)) &&
      (isForRoom || !rooms.get(conversation));
    const leaving = isSecret ? await encryption.sealAside(conversation, message) : message;
    if (isForRoom) {
      await tellRoom(context, rooms.joined(conversation), leaving);
    } else {
      await connection.deliver(leaving);
      message.from = connection.jid.withResource(connection.resource);
      const envelope = toEnvelope(message, connection.jid, {
        source: 'live',
        ids: { id, originId: id },
      });
      if (envelope && isSecret) envelope.details.encryption = 'omemo';
      context.accept(envelope ? [envelope] : []);
    }
    await context.allStored();
  };
}

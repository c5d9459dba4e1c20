/** Sends messages: each is stored on disk, then shown as pending, then written to the connection. */
import { randomUUID } from 'node:crypto';
import * as v from 'valibot';
import { t } from '../../model/l10n';
import type { ChatMessage, MessageDetails, SendOptions } from '../../model/messages/chat';
import { badInput } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import type { Arrival, Change, Committed, OutboxItem } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { Message } from '../../stanza/message';
import { withoutForbiddenCharacters } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { originId } from '../message-ids';
import { editorOperation, maybe, operation, text } from '../operation';
import { privateChatWith } from '../rooms/irc';
import { answering, LATEST } from './answering';
import { startSendQueues, type SendQueueParts } from './send-queues';

const KEYS_BYTES = 2048;
const SEND_OPTIONS = v.object({
  replyTo: maybe(v.string()),
  inThreadOf: maybe(v.string()),
  alsoInConversation: maybe(v.boolean()),
});

export interface Outbox {
  /** Resolves once the message is on disk. */
  queue(
    conversation: string,
    typed: string,
    options?: SendOptions & { details?: MessageDetails },
  ): Promise<ChatMessage>;
  /** Stops sending what is no longer in the outbox on disk. */
  review(): Promise<void>;
  /** Cleans and checks what the user wrote. Throws if it cannot be sent. */
  compose(conversation: string, typed: string, replaces?: string, wireId?: string): Arrival;
  /** Commits a change, and sends what that puts in the outbox. */
  post(change: Change): Promise<Committed>;
}

export function createOutbox(
  context: FeatureContext,
  parts: SendQueueParts & { hasLeft: (address: string) => boolean },
) {
  const { rooms, encryption } = parts;
  const { connection, envelopes, commit } = context;
  const queues = startSendQueues(context, parts, toStanza);

  function toStanza(item: OutboxItem): Message {
    const { wireId: id, body, thread, parentThread } = item;
    const to = Jid.fromWire(item.conversation);
    const type = item.isForRoom ? 'groupchat' : 'chat';
    const message = Message.create({ id, to, type, body, thread, parentThread }).append(
      originId(id),
    );
    envelopes.trigger('leaving', { item, message }, { broadcast: true });
    return message;
  }

  function compose(
    conversation: string,
    typed: string,
    replaces?: string,
    wireId: string = randomUUID(),
  ): Arrival {
    const body = withoutForbiddenCharacters(typed);
    if (body.trim() === '') throw badInput(t('The message is empty.'));
    const now = Date.now();
    const [bare, nick] = splitOccupant(conversation);
    // A private message must not wait in the outbox, since its nickname may change hands meanwhile.
    if (nick !== undefined && !rooms.joined(bare).occupants.get(nick)) {
      throw badInput(t('{0} is not in the room now.', nick));
    }
    const isForRoom = rooms.get(conversation) !== undefined;
    const isEncrypted = encryption.isOn(conversation);
    // Encryption grows a message by a third (base64), plus its keys.
    const padding = isEncrypted ? ' '.repeat(Buffer.byteLength(body) / 3 + KEYS_BYTES) : '';
    connection.checkSize(
      toStanza({ wireId, conversation, body: body + padding, replaces, isForRoom, writtenAt: now }),
    );
    const ids = { id: wireId, originId: wireId };
    return {
      conversation,
      direction: 'out',
      ids,
      body,
      sentAt: now,
      arrivedAt: now,
      status: 'pending',
      details: isEncrypted ? { encryption: 'omemo' } : undefined,
    };
  }

  async function post(change: Change): Promise<Committed> {
    const committed = await commit([change]);
    queues.take(committed.queued);
    return committed;
  }

  const shared: Outbox = {
    compose,
    post,
    review: () => queues.review(),
    async queue(address, typed, { wireId, details, ...options } = {}) {
      const conversation = privateChatWith(rooms, address);
      const answers = await answering(context, address, options);
      const from = connection.jid.toString();
      const arrival = compose(conversation, typed, undefined, wireId);
      const { added, updated } = await post({
        ...arrival,
        kind: 'message',
        from,
        type: rooms.get(conversation) ? 'groupchat' : 'chat',
        ...answers,
        details: { ...arrival.details, ...details, ...answers.details },
      });
      return (added[0] ?? updated[0]) as ChatMessage;
    },
  };

  async function sendTo(to: string, body: string, options: SendOptions = {}): Promise<ChatMessage> {
    const conversation = await context.conversationWith(to);
    const startsAfresh = rooms.get(conversation) ?? parts.hasLeft(conversation);
    const { continues = startsAfresh ? undefined : LATEST } = options;
    return shared.queue(conversation, body, { ...options, continues });
  }

  const operations = {
    /**
     * Resolves once the message is on disk. While offline it waits there. `replyTo` and `inThreadOf`
     * are ids of messages.
     */
    send: operation(
      { takes: [text('to'), text('body'), ['options', maybe(SEND_OPTIONS)]], mayRepeat: false },
      (
        to: string,
        body: string,
        options?: { replyTo?: string; inThreadOf?: string; alsoInConversation?: boolean },
      ) => sendTo(to, body, options),
    ),
    /** Like `send`, but calls with the same `wireId` make one message. */
    sendOnce: editorOperation({ mayRepeat: true }, sendTo),

    /** Removes a pending message. If it had been sent after all, sync brings it back. */
    cancel: operation({ takes: [text('id')], mayRepeat: false }, async (id: string) => {
      const { cancelled } = await commit([{ kind: 'cancel', id }]);
      if (cancelled.length === 0) throw badInput(t('That message has already been sent.'));
      queues.forget(cancelled);
    }),

    /** Resends a message that has failed. */
    retry: operation({ takes: [text('id')], mayRepeat: true }, async (id: string) => {
      const { queued } = await commit([{ kind: 'retry', id }]);
      // A bounce may come before the server has confirmed the first try.
      queues.forget(queued.map(({ wireId }) => wireId));
      queues.take(queued);
    }),
  };
  return { ...shared, operations };
}

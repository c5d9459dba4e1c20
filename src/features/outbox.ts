/** The way out: on disk, then shown as pending, then on the wire. */
import { randomUUID } from 'node:crypto';
import type { OutboxItem } from '../model/change';
import type { ChatMessage } from '../model/chat';
import { describeFault } from '../model/log';
import { NatterError, toProblem } from '../model/problem';
import { withoutForbiddenCharacters } from '../stanza/element';
import { Jid } from '../stanza/jid';
import { Message } from '../stanza/message';
import type { FeatureContext } from './feature';
import { originId } from './message-ids';

export interface Outbox {
  /** Resolves once the message is on disk. */
  send(conversation: string, body: string): Promise<ChatMessage>;
}

export function outbox(context: FeatureContext): Outbox {
  const { connection, commit, stored, log } = context;
  /** In the order they were written, until the server confirms them. */
  const waiting = new Set<OutboxItem>(stored.outbox);
  let ready = false;

  function toStanza(id: string, conversation: string, body: string): Message {
    return Message.create({ id, to: Jid.fromWire(conversation), body }).append(originId(id));
  }

  async function deliver(item: OutboxItem): Promise<void> {
    const { conversation, body } = item.message;
    let failure: string | undefined;
    try {
      await connection.deliver(toStanza(item.wireId, conversation, body));
    } catch (error) {
      const problem = toProblem(error);
      // After anything else it goes out again, with the same id, on the next connection.
      if (problem.code !== 'too-large') return;
      failure = problem.message;
    }
    waiting.delete(item);
    const status = failure === undefined ? 'sent' : 'failed';
    await commit([{ kind: 'status', conversation, target: item.wireId, status, failure }]).catch(
      (error: unknown) => log.warn(describeFault('Recording a sent message', error)),
    );
  }

  context.onReady(() => {
    ready = true;
    for (const item of waiting) void deliver(item);
  });
  context.onOffline(() => (ready = false));

  return {
    async send(conversation, text) {
      const body = withoutForbiddenCharacters(text);
      if (body.trim() === '') throw new NatterError('bad-input', 'The message is empty.');
      const wireId = randomUUID();
      connection.checkSize(toStanza(wireId, conversation, body));

      const now = Date.now();
      const { added } = await commit([
        {
          kind: 'message',
          conversation,
          from: connection.jid.toString(),
          direction: 'out',
          type: 'chat',
          ids: { id: wireId, originId: wireId },
          body,
          sentAt: now,
          arrivedAt: now,
          status: 'pending',
          unread: false,
        },
      ]);
      const item = { wireId, message: added[0] as ChatMessage };
      waiting.add(item);
      if (ready) void deliver(item);
      return item.message;
    },
  };
}

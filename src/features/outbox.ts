/** The way out: on disk, then shown as pending, then on the wire. */
import { randomUUID } from 'node:crypto';
import type { Arrival, Change, Committed, OutboxItem } from '../model/change';
import type { ChatMessage } from '../model/chat';
import { describeFault } from '../model/log';
import { NatterError, toProblem } from '../model/problem';
import { serialize, withoutForbiddenCharacters } from '../stanza/element';
import { Jid } from '../stanza/jid';
import { Message } from '../stanza/message';
import type { FeatureContext } from './feature';
import { originId } from './message-ids';

/** RFC 6120 makes every server take a stanza of 10,000 bytes. This leaves room for the markup. */
const ALWAYS_ALLOWED = 9000;
const TOO_LARGE =
  'The server ended the connection, probably because this is too large. Send it in parts.';

export interface Outbox {
  /** Resolves once the message is on disk. */
  send(conversation: string, text: string, inThreadOf?: string): Promise<ChatMessage>;
  retry(id: string): Promise<void>;
  /** Cleans and checks what the user wrote. Throws if it cannot be sent. */
  compose(conversation: string, text: string, replaces?: string): Arrival;
  /** Commits a change, and sends what that puts in the outbox. */
  post(change: Change): Promise<Committed>;
}

export function outbox(context: FeatureContext): Outbox {
  const { connection, envelopes, commit, stored, log } = context;
  /** In the order they were written, until the server confirms them. */
  const waiting = new Set<OutboxItem>(stored.outbox);
  let ready = false;
  let blamedFor: unknown;

  function toStanza(item: OutboxItem): Message {
    const { wireId: id, body, thread, parentThread } = item;
    const to = Jid.fromWire(item.conversation);
    const message = Message.create({ id, to, body, thread, parentThread }).append(originId(id));
    envelopes.trigger('leaving', { item, message }, { broadcast: true });
    return message;
  }

  /**
   * A server with a size limit that it does not state ends the stream instead. The largest message
   * that it had not confirmed takes the blame, or else the outbox would be stuck behind it.
   */
  function isToBlame(item: OutboxItem, ending: unknown): boolean {
    const size = ({ body }: OutboxItem): number => Buffer.byteLength(serialize(body));
    const isLargest =
      size(item) > ALWAYS_ALLOWED && [...waiting].every((other) => size(other) <= size(item));
    if (!isLargest || blamedFor === ending) return false;
    blamedFor = ending;
    return true;
  }

  async function deliver(item: OutboxItem): Promise<void> {
    const { conversation, wireId: target } = item;
    let failure: string | undefined;
    try {
      await connection.deliver(toStanza(item));
    } catch (error) {
      const problem = toProblem(error);
      if (problem.code === 'too-large') failure = problem.message;
      else if (problem.code === 'policy' && isToBlame(item, error)) failure = TOO_LARGE;
      // After anything else it goes out again, with the same id, on the next connection.
      else return;
    }
    waiting.delete(item);
    const status = failure === undefined ? 'sent' : 'failed';
    await commit([{ kind: 'status', conversation, target, status, failure }]).catch(
      (error: unknown) => log.warn(describeFault('Recording a sent message', error)),
    );
  }

  function compose(conversation: string, text: string, replaces?: string): Arrival {
    const body = withoutForbiddenCharacters(text);
    if (body.trim() === '') throw new NatterError('bad-input', 'The message is empty.');
    const wireId = randomUUID();
    connection.checkSize(toStanza({ wireId, conversation, body, replaces }));
    const now = Date.now();
    const ids = { id: wireId, originId: wireId };
    return {
      conversation,
      direction: 'out',
      ids,
      body,
      sentAt: now,
      arrivedAt: now,
      status: 'pending',
    };
  }

  async function post(change: Change): Promise<Committed> {
    const committed = await commit([change]);
    for (const item of committed.queued) {
      waiting.add(item);
      if (ready) void deliver(item);
    }
    return committed;
  }

  context.onReady(() => {
    ready = true;
    for (const item of waiting) void deliver(item);
  });
  context.onOffline(() => (ready = false));

  return {
    compose,
    post,
    async send(conversation, text, inThreadOf) {
      const from = connection.jid.toString();
      const arrival = compose(conversation, text);
      const { added } = await post({ ...arrival, kind: 'message', from, type: 'chat', inThreadOf });
      return added[0] as ChatMessage;
    },
    async retry(id) {
      await post({ kind: 'retry', id });
    },
  };
}

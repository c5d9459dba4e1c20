import type { Engine, FileHandle } from '../../model/account';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import { NatterError } from '../../model/problem';
import type { Parts } from '../parts';
import { resolve } from '../resolve';
import { readHistory } from '../rooms/operations';
import { searchIn } from '../search/search';

const PAGE = 50;

export type MessageCalls = Pick<
  Engine,
  | 'react'
  | 'retract'
  | 'message'
  | 'quoted'
  | 'send'
  | 'correct'
  | 'retry'
  | 'cancel'
  | 'eraseHidden'
  | 'answerForm'
  | 'setChatState'
  | 'versions'
  | 'history'
  | 'search'
  | 'discussing'
  | 'skipUnread'
  | 'firstUnread'
  | 'markRead'
  | 'clearHistory'
  | 'clearUnsent'
  | 'setNotify'
  | 'draft'
  | 'saveDraft'
>;

export function messagesOf(parts: Parts): MessageCalls {
  const { archive, features, commit } = parts;
  const search = searchIn(parts);
  return {
    async send(to, body, { inThreadOf, replyTo, wireId } = {}) {
      const conversation = await resolve(parts, to);
      const startsAfresh =
        features.rooms.get(conversation) ?? features.chatStates.hasLeft(conversation);
      const latest = startsAfresh ? undefined : 'latest';
      return features.outbox.send(conversation, body, {
        inThreadOf: inThreadOf ?? latest,
        replyTo,
        wireId,
      });
    },
    correct: (id, body, wireId) => features.corrections.correct(id, body, wireId),
    react: (id, emoji, isOn) => features.reactions.react(id, emoji, isOn),
    retract: (id, reason) => features.retractions.retract(id, reason),
    message: async (id) => (await parts.context.lookUp(id)).message,
    quoted: (id, fetch = false) => findQuoted(parts, id, fetch),
    retry: (id) => features.outbox.retry(id),
    cancel: (id) => features.outbox.cancel(id),
    async eraseHidden(id) {
      await parts.commit([{ kind: 'erase-hidden', id }]);
    },
    answerForm: (id, values) => features.forms.answer(id, values),
    setChatState: async (address, state) =>
      features.chatStates.set(await resolve(parts, address), state),
    versions: (id) => archive.call('versions', id),
    history: async (address, { before, after, oldest, limit } = {}) =>
      readHistory(parts, await resolve(parts, address), {
        before,
        after,
        oldest,
        limit: count(limit),
      }),
    search: async (text, options) => search(text, { ...options, limit: count(options?.limit) }),
    discussing: (path) => archive.call('discussing', path),
    async skipUnread(ids) {
      await commit(ids.map((id) => ({ kind: 'skip', id })));
    },
    firstUnread: async (address) => archive.call('firstUnread', await resolve(parts, address)),
    markRead: async (address, upTo) =>
      features.readMarkers.markRead(await resolve(parts, address), upTo),
    clearHistory: async (address) => clearHistory(parts, await resolve(parts, address)),
    async clearUnsent() {
      const waiting = (await archive.call('outbox')).map(({ conversation }) => conversation);
      for (const address of new Set(waiting)) await clearHistory(parts, address);
    },
    setNotify: async (address, level) =>
      features.notifyLevels.set(await resolve(parts, address), level),
    draft: async (address) => archive.call('draft', await resolve(parts, address)),
    async saveDraft(address, text) {
      await commit([{ kind: 'draft', conversation: await resolve(parts, address), text }]);
    },
  };
}

async function clearHistory(parts: Parts, address: string): Promise<void> {
  const { archive, features, emit, tell } = parts;
  try {
    const damaged = await archive.call('clear', address, Date.now());
    features.rooms.get(address)?.history.skipOlder();
    features.rooms.get(address)?.save({});
    emit({ kind: 'cleared', address });
    if (damaged)
      tell(t('The damaged files in {0} may still hold some of that conversation.', damaged));
  } catch (error) {
    emit({ kind: 'reload' });
    throw error;
  } finally {
    await features.outbox.review();
  }
}

function count(limit: number = PAGE): number {
  if (limit === Infinity) return Number.MAX_SAFE_INTEGER;
  if (Number.isSafeInteger(limit) && limit >= 0) return limit;
  throw new NatterError('bad-input', `A limit is a whole number, 0 or more, not ${limit}.`);
}

/** In a room it may be further back than has been fetched. */
async function findQuoted(
  { archive, features, context }: Parts,
  id: string,
  fetch: boolean,
): Promise<ChatMessage | undefined> {
  const room = fetch
    ? features.rooms.get((await context.lookUp(id)).message.conversation)
    : undefined;
  for (;;) {
    const quoted = await archive.call('quoted', id, !fetch);
    if (quoted || !room?.isOpen || !room.history.hasOlder) return quoted;
    await room.history.fetchOlder();
    room.save({});
  }
}

export function filesOf(parts: Parts): FileHandle {
  const { uploads, attachments, transfers } = parts.features;
  return {
    checkUpload: (name, size) => uploads.check(name, size),
    sendFile: async (to, file) => uploads.send(await resolve(parts, to), file),
    saveFile: (id, path, which) => attachments.save(id, path, which),
    retryTransfer: (id) => Promise.resolve(transfers.retry(id)),
    cancelTransfer: (id) => Promise.resolve(transfers.cancel(id)),
    picture: (id, isAsked, which) => attachments.picture(id, isAsked, which),
  };
}

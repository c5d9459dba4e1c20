import * as v from 'valibot';
import { editorOperation, maybe, operation, text } from '../../features/operation';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { ChatMessage, PageRequest, UnreadFilter } from '../../model/messages/chat';
import { badInput } from '../../model/problem';
import { lacksRoot } from '../../model/threads/thread';
import type { Parts } from '../parts';
import { rootFetcher } from '../threads/roots';

const PAGE = 50;

const PAGE_REQUEST = v.object({
  limit: maybe(v.number()),
  before: maybe(v.string()),
  after: maybe(v.string()),
  oldest: maybe(v.boolean()),
  thread: maybe(v.string()),
  skipFolded: maybe(v.boolean()),
});

/** Reading and clearing what is stored of a conversation. */
export function historyOperations(parts: Parts) {
  const { archive, commit, context } = parts;
  const { conversationWith } = context;
  const fetchRoots = rootFetcher(parts);

  return {
    /** The newest page, the oldest, or the one before or after a message; oldest first. Of all, or of one thread. */
    history: operation(
      { takes: [text('address'), ['page', maybe(PAGE_REQUEST)]], mayRepeat: true },
      async (address: string, page?: PageRequest) => {
        const conversation = await conversationWith(address);
        const messages = await readHistory(parts, conversation, {
          ...page,
          limit: pageSize(page?.limit),
        });
        if (page?.skipFolded) void fetchRoots(messages.filter(lacksRoot));
        return messages;
      },
    ),
    /** The message with this id, as it is now. */
    message: operation(
      { takes: [text('id')], mayRepeat: true },
      async (id: string) => (await context.lookUp(id)).message,
    ),
    /** Every version of a message's text, from the original to its last correction. */
    versions: operation({ takes: [text('id')], mayRepeat: true }, (id: string) =>
      archive.call('versions', id),
    ),
    /**
     * The message that this one replies to, if it may be shown as a quote. `fetch` is for jumping to it:
     * older room history is fetched if needed, and any message with the quoted id is accepted.
     */
    quoted: editorOperation({ mayRepeat: true }, (id: string, fetch?: boolean) =>
      findQuoted(parts, id, fetch ?? false),
    ),
    /** The newest messages that share code from the file with this path in a repository, or from any. */
    discussing: editorOperation({ mayRepeat: true }, (path?: string) =>
      archive.call('discussing', path),
    ),
    /** For each of these messages, its thread and the plain replies to it. */
    answersTo: editorOperation({ mayRepeat: true }, (ids: string[]) =>
      archive.call('answersTo', ids),
    ),
    firstUnread: editorOperation(
      { mayRepeat: true },
      async (address: string, filter?: UnreadFilter) =>
        archive.call('firstUnread', await conversationWith(address), filter ?? {}),
    ),
    /** What is unread and meant for the user, newest first, outside the conversations that are `muted`. */
    inbox: editorOperation({ mayRepeat: true }, (muted: string[]) => {
      const rooms = parts.features.rooms.all().map(({ address }) => address);
      return archive.call('inbox', { rooms, muted, limit: LIMITS.inboxItems });
    }),
    /** Where encryption was turned on and off in a conversation. */
    encryptionSwitches: editorOperation({ mayRepeat: true }, async (address: string) => {
      await context.allStored();
      return archive.call('encryptionSwitches', address);
    }),
    acquainted: editorOperation({ mayRepeat: true }, (addresses: string[]) =>
      archive.call('acquainted', addresses),
    ),
    /** Marks an incoming message as unread, with those after it, on this device only. */
    markUnread: operation({ takes: [text('id')], mayRepeat: true }, async (id: string) => {
      if ((await context.lookUp(id)).message.direction === 'out')
        throw badInput(t('Your own messages cannot be unread.'));
      await commit([{ kind: 'unread', id }]);
    }),
    /** Marks only these messages as read, and sends no read marker. */
    skipUnread: editorOperation({ mayRepeat: true }, async (ids: string[]) => {
      await commit(ids.map((id) => ({ kind: 'skip', id })));
    }),
    /** Removes the conversation from this device, with its draft and what is still to be sent. */
    clearHistory: operation(
      { takes: [text('address')], mayRepeat: false },
      async (address: string) => clearHistory(parts, await conversationWith(address)),
    ),
  };
}

/** If a room's stored history cannot fill the page, fetches more from its archive, when that is reachable. */
async function readHistory(
  { archive, features, context }: Parts,
  conversation: string,
  page: PageRequest & { limit: number },
): Promise<ChatMessage[]> {
  const looksBack = page.after === undefined && !page.oldest && page.thread === undefined;
  const room = looksBack ? features.rooms.get(conversation) : undefined;
  for (let had: string | undefined; ;) {
    const messages = await archive.call('history', conversation, page);
    const canGrow = room?.isOpen && room.history.hasOlder && context.connection.isUp;
    if (!canGrow || messages.length === page.limit) return messages;
    // A fetched page may hold only folded messages.
    const [oldest] = await archive.call('history', conversation, { oldest: true, limit: 1 });
    const has = `${messages.length} ${oldest?.id}`;
    if (has === had) return messages;
    had = has;
    await room.fetchOlder().catch((error: unknown) => features.rooms.historyFailed(room, error));
  }
}

export async function clearHistory(parts: Parts, address: string): Promise<void> {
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

export function pageSize(limit: number = PAGE): number {
  if (limit === Infinity) return Number.MAX_SAFE_INTEGER;
  if (Number.isSafeInteger(limit) && limit >= 0) return limit;
  throw badInput(`A limit is a whole number, 0 or more, not ${limit}.`);
}

/** In a room, the quoted message may be older than the history fetched so far. */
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
    await room.fetchOlder();
  }
}

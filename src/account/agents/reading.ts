/** What the editor's agents may read. It is decided here, since a window's copy of the modes may be behind. */
import { editorOperation } from '../../features/operation';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import { badInput, NatterError } from '../../model/problem';
import { readSearch } from '../../model/search/search';
import { recall, remember } from '../../model/storage/memory';
import type { Parts } from '../parts';
import { runQuery, toQuery } from '../search/search';
import { isInClear } from './in-clear';

const REPEATS = { mayRepeat: true };
const PAGE = 200;

export function agentReadingOperations(parts: Parts) {
  const { archive, commit, context, features } = parts;
  const allowed = recall(context.stored.memory, 'agents');

  /** A mode that damage has lost is not off. */
  const isOpen = (conversation: string): boolean =>
    allowed.has(conversation) || features.encryption.isOff(conversation);

  function checkOpen(conversation: string): void {
    if (isOpen(conversation)) return;
    throw new NatterError(
      'policy',
      t(
        'That conversation is encrypted, or may be. Only the user can open it to agents, with "Natter: Let Agents Read Encrypted Messages".',
      ),
    );
  }

  async function readable(messages: ChatMessage[]): Promise<ChatMessage[]> {
    const verdicts = await Promise.all(
      messages.map(
        async (one) =>
          !one.retracted &&
          !one.unreadable &&
          (allowed.has(one.conversation) || (await isInClear(archive, one))),
      ),
    );
    return messages.filter(({ conversation }, at) => verdicts[at] && isOpen(conversation));
  }

  return {
    /** The conversations in which agents may read what is encrypted. */
    allowedToAgents: editorOperation(REPEATS, () => [...allowed.keys()]),
    allowAgents: editorOperation(REPEATS, async (address: string, isAllowed: boolean) => {
      const conversation = await context.conversationWith(address);
      // If the disk fails, the stricter of the two holds.
      if (!isAllowed) allowed.delete(conversation);
      await commit([remember(`agents ${conversation}`, isAllowed || undefined)]);
      if (isAllowed) allowed.set(conversation, true);
    }),
    /** Those of the conversations that are not hidden from agents. */
    openToAgents: editorOperation(REPEATS, (conversations: string[]) =>
      conversations.filter(isOpen),
    ),
    checkOpenToAgents: editorOperation(REPEATS, checkOpen),
    /** The nearest messages first. Unlike `history`, it asks the server for nothing. */
    historyForAgent: editorOperation(
      REPEATS,
      async (conversation: string, from: { before?: string; after?: string }, limit: number) => {
        checkOpen(conversation);
        const way = from.after === undefined ? 'before' : 'after';
        const start = from[way];
        const there = start === undefined ? undefined : await archive.call('message', start);
        // The archive's own error has the address, which may hold someone's nickname.
        if (start !== undefined && there?.message.conversation !== conversation)
          throw badInput(t('"{0}" is not the id of a message in that conversation.', way));
        const found: ChatMessage[] = [];
        for (let id = start; found.length < limit;) {
          const page = await archive.call('history', conversation, { [way]: id, limit: PAGE });
          if (way === 'before') page.reverse();
          found.push(...(await readable(page)));
          if (page.length < PAGE) break;
          id = page.at(-1)?.id;
        }
        return found.slice(0, limit);
      },
    ),
    /** Hidden hits do not count towards the limit, or the number of hits would tell what they say. */
    searchForAgent: editorOperation(REPEATS, async (words: string, limit: number) => {
      const query = await toQuery(parts, readSearch(words), undefined);
      query.conversations ??= (await archive.call('conversations')).map(({ address }) => address);
      query.conversations = query.conversations.filter(isOpen);
      for (let size = limit; ; size *= 4) {
        const hits = await runQuery(parts, query, size);
        const found = await readable(hits);
        if (found.length >= limit || hits.length < size) return found.slice(0, limit);
      }
    }),
  };
}

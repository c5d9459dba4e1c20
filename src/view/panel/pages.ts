import type { AccountHandle } from '../../account/handle';
import type { ChatMessage } from '../../model/messages/chat';
import type { Page } from '../../model/panel/panel';

const PAGE = 50;

/** What a pane lists: a conversation without what is folded, or one of its threads. */
export interface Listed {
  address: string;
  /** The id of the root. */
  thread?: string;
}

/** The messages before or after the one with the id `from`. Without `from`, the newest. */
export async function pageBeside<Kind extends 'older' | 'newer', From extends string | undefined>(
  account: AccountHandle,
  { address, thread }: Listed,
  kind: Kind,
  from: From,
): Promise<{ kind: Kind; from: From; messages: ChatMessage[]; more: boolean }> {
  const side = kind === 'older' ? { before: from } : { after: from };
  const which = thread === undefined ? { skipFolded: true } : { thread };
  const messages = await account.history(address, { ...side, ...which, limit: PAGE });
  return { kind, from, messages, more: messages.length === PAGE };
}

/** The messages around `middle`, or the newest if there is none. */
export async function pageAround(
  account: AccountHandle,
  listed: Listed,
  middle?: ChatMessage,
): Promise<Page> {
  const [older, newer] = await Promise.all([
    pageBeside(account, listed, 'older', middle?.id),
    middle && pageBeside(account, listed, 'newer', middle.id),
  ]);
  return {
    messages: [...older.messages, ...(middle ? [middle] : []), ...(newer?.messages ?? [])],
    hasOlder: older.more,
    hasNewer: newer?.more ?? false,
  };
}

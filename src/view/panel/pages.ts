import type { AccountHandle } from '../../account/handle';
import type { ChatMessage } from '../../model/messages/chat';
import type { Page } from '../../model/panel/panel';

const PAGE = 50;

/** The messages before or after the one with the id `from`. Without `from`, the newest. */
export async function pageBeside<Kind extends 'older' | 'newer', From extends string | undefined>(
  account: AccountHandle,
  address: string,
  kind: Kind,
  from: From,
): Promise<{ kind: Kind; from: From; messages: ChatMessage[]; more: boolean }> {
  const side = kind === 'older' ? { before: from } : { after: from };
  const messages = await account.history(address, { ...side, limit: PAGE });
  return { kind, from, messages, more: messages.length === PAGE };
}

/** The messages around `middle`, or the newest if there is none. */
export async function pageAround(
  account: AccountHandle,
  address: string,
  middle?: ChatMessage,
): Promise<Page> {
  const [older, newer] = await Promise.all([
    pageBeside(account, address, 'older', middle?.id),
    middle && pageBeside(account, address, 'newer', middle.id),
  ]);
  return {
    messages: [...older.messages, ...(middle ? [middle] : []), ...(newer?.messages ?? [])],
    hasOlder: older.more,
    hasNewer: newer?.more ?? false,
  };
}

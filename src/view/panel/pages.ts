import type { AccountHandle } from '../../model/account';
import type { ChatMessage } from '../../model/messages/chat';
import type { Page } from '../../model/panel/panel';

const PAGE = 50;

/** The messages on one side of the one with the id `from`. Without that, the newest. */
export async function pageBeside(
  account: AccountHandle,
  address: string,
  { kind, from }: { kind: 'older' | 'newer'; from: string | undefined },
): Promise<{ messages: ChatMessage[]; more: boolean }> {
  const side = kind === 'older' ? { before: from } : { after: from };
  const messages = await account.history(address, { ...side, limit: PAGE });
  return { messages, more: messages.length === PAGE };
}

/** The messages on both sides of one, or else the newest. */
export async function pageAround(
  account: AccountHandle,
  address: string,
  middle?: ChatMessage,
): Promise<Page> {
  const [older, newer] = await Promise.all([
    pageBeside(account, address, { kind: 'older', from: middle?.id }),
    middle && pageBeside(account, address, { kind: 'newer', from: middle.id }),
  ]);
  return {
    messages: [...older.messages, ...(middle ? [middle] : []), ...(newer?.messages ?? [])],
    hasOlder: older.more,
    hasNewer: newer?.more ?? false,
  };
}

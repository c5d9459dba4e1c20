import { dropOldest } from '../../model/drop-oldest';
import type { ChatMessage } from '../../model/messages/chat';
import { lacksRoot } from '../../model/threads/thread';
import type { Parts } from '../parts';

/** How far back a root is looked for, in pages of the room's archive. */
const MOST_PAGES = 20;
const REMEMBERED = 1000;

/** A new device has only a room's newest messages. This fetches back to the roots of replies among them. */
export function rootFetcher({
  archive,
  features: { rooms },
}: Parts): (replies: ChatMessage[]) => Promise<void> {
  const sought = new Set<string | undefined>();
  async function lacks({ id }: ChatMessage): Promise<boolean> {
    const { message } = (await archive.call('message', id)) ?? {};
    return message !== undefined && lacksRoot(message);
  }
  return async (all) => {
    const replies = all.filter(({ thread }) => !sought.has(thread));
    const room = rooms.get(replies[0]?.conversation ?? '');
    if (!room?.isOpen) return;
    for (const { thread } of replies) dropOldest(sought.add(thread), REMEMBERED);
    try {
      for (let page = 0; page < MOST_PAGES && room.history.hasOlder; page++) {
        await room.fetchOlder();
        if (!(await Promise.all(replies.map(lacks))).includes(true)) return;
      }
    } catch (error) {
      for (const { thread } of replies) sought.delete(thread);
      rooms.historyFailed(room, error);
    }
  };
}

import { dropOldest } from '../../model/drop-oldest';
import type { ChatMessage } from '../../model/messages/chat';
import type { Parts } from '../parts';

/** How far back a root is looked for, in pages of the room's archive. */
const MOST_PAGES = 20;
const REMEMBERED = 1000;

/** A new device has only a room's newest messages. This fetches back to the root of a reply among them. */
export function rootFetcher({
  archive,
  features: { rooms },
}: Parts): (reply: ChatMessage | undefined) => Promise<void> {
  const sought = new Set<string | undefined>();
  return async (reply) => {
    const room = reply && rooms.get(reply.conversation);
    if (!room?.isOpen || !reply || sought.has(reply.thread)) return;
    dropOldest(sought.add(reply.thread), REMEMBERED);
    try {
      for (let page = 0; page < MOST_PAGES && room.history.hasOlder; page++) {
        await room.fetchOlder();
        if ((await archive.call('message', reply.id))?.message.inThreadOf) return;
      }
    } catch (error) {
      sought.delete(reply.thread);
      rooms.historyFailed(room, error);
    }
  };
}

import { editorOperation } from '../../features/operation';
import { CLOCK_SLACK_MS } from '../../model/history/sync';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import type { MessageLink, MessageReference } from '../../model/messages/link';
import { badInput } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import type { Parts } from '../parts';

/** Making a link to a message, and following one. */
export function linkOperations({ archive, connection, context, features }: Parts) {
  return {
    linkTo: editorOperation({ mayRepeat: true }, async (local: string): Promise<MessageLink> => {
      const { message, ids } = await context.lookUp(local);
      const { conversation: address, sentAt, type } = message;
      // Everyone in a room shares its stanza ids, whereas each of two people has their own.
      const chosen = ids.originId ?? ids.id;
      const id = type === 'groupchat' ? (ids.stanzaId ?? chosen) : (chosen ?? ids.stanzaId);
      if (id === undefined) throw badInput(t('This message has no id that a link could name.'));
      if (type === 'groupchat') return { address, id, sentAt };
      const [bare, nick] = splitOccupant(address);
      const own = nick === undefined ? connection.jid : features.rooms.get(bare)?.at();
      return { address, id, sentAt, account: own?.toString() };
    }),

    /** In a room, older history is fetched back to the message's time. */
    linked: editorOperation(
      { mayRepeat: true },
      async (address: string, link: MessageReference): Promise<ChatMessage | undefined> => {
        const room = features.rooms.get(address);
        for (;;) {
          const message = await archive.call('linked', address, link);
          if (message || !room?.isOpen || !room.history.hasOlder) return message;
          if (room.history.reachesBackTo < link.sentAt - CLOCK_SLACK_MS) return undefined;
          await room.fetchOlder();
        }
      },
    ),
  };
}

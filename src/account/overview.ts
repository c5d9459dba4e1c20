import { editorOperation, operation, text } from '../features/operation';
import type { Overview } from '../model/account';
import type { Parts } from './parts';

const READS = { takes: [] as [], mayRepeat: true };

/** The account's current state. Events report later changes. */
export function overviewOperations({ archive, connection, context, features, people }: Parts) {
  const read = async (): Promise<Overview> => ({
    conversations: await archive.call('conversations'),
    connection: connection.state,
    contacts: people.all(),
    requests: features.subscriptions.asking(),
    requestNotes: features.subscriptions.notes(),
    saved: features.saved.ids(),
    profiles: [...features.profiles.all.values()],
    transfers: features.transfers.all(),
    encryption: features.encryption.state(),
    blocked: features.blocking.all(),
    rooms: features.rooms.describe(),
    occupantChanges: features.rooms.all().map(({ occupants }) => occupants.all()),
    notify: features.notifyLevels.all(),
    muted: features.notifyLevels.muted(),
    pinned: features.pins.all(),
    ownStatus: features.presence.ownStatus(),
    sync: features.sync.state(),
  });

  return {
    overview: editorOperation(READS, read),
    /** Everyone in the contact list, with their presence. */
    contacts: operation(READS, async () => (await read()).contacts),
    /** The user's conversations, the most recent first. */
    conversations: operation(READS, async () => (await read()).conversations),
    /** The addresses whose contact requests await `answerRequest`. It is empty while offline. */
    requests: operation(READS, async () => (await read()).requests),
    /** The addresses that the user has blocked. */
    blocked: operation(READS, async () => (await read()).blocked),
    /** The rooms that the user is in, has left or has bookmarked. `state` says which. */
    rooms: operation(READS, async () => (await read()).rooms),
    /** Who is in a room that the user is in. */
    occupants: operation(
      { takes: [text('room')], mayRepeat: true },
      async (room: string) => (await features.rooms.joinedAt(room)).occupants.all().changed,
    ),
    conversationWith: editorOperation(READS, context.conversationWith),
    avatar: editorOperation(READS, (hash: string) => archive.call('avatar', hash)),
  };
}

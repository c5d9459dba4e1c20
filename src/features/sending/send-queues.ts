/** One send queue for all direct messages, and one for each room, since a room may have to wait. */
import { CLOCK_SLACK_MS } from '../../model/history/sync';
import { splitOccupant } from '../../model/rooms/room';
import type { OutboxItem } from '../../model/storage/change';
import type { Message } from '../../stanza/message';
import type { Encryption } from '../encryption/encryption';
import type { FeatureContext } from '../feature';
import type { Sync } from '../history/sync';
import type { RoomDeliveries } from '../rooms/deliveries';
import type { Rooms } from '../rooms/rooms';
import { startSendQueue, type Route, type SendQueue } from './send-queue';
import { Unsent } from './unsent';

export type SendQueues = Pick<SendQueue, 'take' | 'forget' | 'review'>;

export interface SendQueueParts {
  sync: Sync;
  rooms: Rooms;
  encryption: Encryption;
  deliveries: RoomDeliveries;
}

/** The room that the message goes through, if any. */
function roomOf({ conversation, isForRoom }: OutboxItem): string | undefined {
  const [room, nick] = splitOccupant(conversation);
  return isForRoom || nick !== undefined ? room : undefined;
}

export function startSendQueues(
  context: FeatureContext,
  { sync, rooms, encryption, deliveries }: SendQueueParts,
  toStanza: (item: OutboxItem) => Message,
): SendQueues {
  const queues = new Map<string | undefined, SendQueue>();
  const surelyLost: Route['surelyLost'] = (items) => deliveries.surelyLost(items);

  /** Skips room messages, since a room's queue opens only once the room's own archive has been read. */
  async function checkArchive(unconfirmed: OutboxItem[]): Promise<void> {
    const earliest = unconfirmed.reduce(
      (time, { isForRoom, writtenAt }) => (isForRoom ? time : Math.min(time, writtenAt)),
      Infinity,
    );
    if (earliest < Infinity) await sync.knownSince(earliest - CLOCK_SLACK_MS);
  }

  function queueFor(room: string | undefined): SendQueue {
    let queue = queues.get(room);
    if (!queue) {
      async function catchUp(): Promise<void> {
        if (room !== undefined) return rooms.get(room)?.synced();
        // Years of older history are not worth waiting for.
        const isLong = sync.state().phase === 'history';
        await Promise.race([sync.synced(), ...(isLong ? [Promise.resolve()] : [])]);
      }
      const leftOver = context.stored.outbox.filter((item) => roomOf(item) === room);
      const unsent = room === undefined ? undefined : new Unsent(context, room);
      const route = { toStanza, checkArchive, catchUp, surelyLost, unsent, encryption };
      queue = startSendQueue(context, route, leftOver);
      queues.set(room, queue);
    }
    return queue;
  }

  const direct = queueFor(undefined);
  for (const item of context.stored.outbox) queueFor(roomOf(item));
  context.onOnline(() => direct.open());
  context.onLogout(() => direct.close());
  rooms.events.on('open', (room) => queueFor(room).open());
  rooms.events.on('close', (room) => queueFor(room).close());
  context.envelopes.on('stored', ({ settled }) => {
    for (const { conversation, wireId } of settled) queues.get(conversation)?.forget([wireId]);
  });

  return {
    take(items) {
      for (const item of items) queueFor(roomOf(item)).take([item]);
    },
    forget(wireIds) {
      for (const queue of queues.values()) queue.forget(wireIds);
    },
    async review() {
      await Promise.all([...queues.values()].map((queue) => queue.review()));
    },
  };
}

/** One courier for all that goes straight to people, and one for each room, which may have to wait. */
import { CLOCK_SLACK_MS } from '../../model/history/sync';
import { splitOccupant } from '../../model/rooms/room';
import type { OutboxItem } from '../../model/storage/change';
import type { Message } from '../../stanza/message';
import type { Encryption } from '../encryption/encryption';
import type { FeatureContext } from '../feature';
import type { Sync } from '../history/sync';
import type { RoomDeliveries } from '../rooms/deliveries';
import type { Rooms } from '../rooms/rooms';
import { startCourier, type Courier, type Route } from './send-queue';
import { Unsent } from './unsent';

export type Couriers = Pick<Courier, 'take' | 'forget' | 'review'>;

export interface CourierParts {
  sync: Sync;
  rooms: Rooms;
  encryption: Encryption;
  deliveries: RoomDeliveries;
}

/** The room that it goes through, if any. */
function roomOf({ conversation, isForRoom }: OutboxItem): string | undefined {
  const [room, nick] = splitOccupant(conversation);
  return isForRoom || nick !== undefined ? room : undefined;
}

export function startCouriers(
  context: FeatureContext,
  { sync, rooms, encryption, deliveries }: CourierParts,
  toStanza: (item: OutboxItem) => Message,
): Couriers {
  const couriers = new Map<string | undefined, Courier>();
  const surelyLost: Route['surelyLost'] = (items) => deliveries.surelyLost(items);

  /** A room is open only once its own archive has been read. */
  async function findOut(doubtful: OutboxItem[]): Promise<void> {
    const earliest = doubtful.reduce(
      (time, { isForRoom, writtenAt }) => (isForRoom ? time : Math.min(time, writtenAt)),
      Infinity,
    );
    if (earliest < Infinity) await sync.knownSince(earliest - CLOCK_SLACK_MS);
  }

  function courierFor(room: string | undefined): Courier {
    let courier = couriers.get(room);
    if (!courier) {
      async function catchUp(): Promise<void> {
        if (room !== undefined) return rooms.get(room)?.synced();
        // Years of older history are not worth waiting for.
        const isLong = sync.state().phase === 'history';
        await Promise.race([sync.synced(), ...(isLong ? [Promise.resolve()] : [])]);
      }
      const left = context.stored.outbox.filter((item) => roomOf(item) === room);
      const unsent = room === undefined ? undefined : new Unsent(context, room);
      const route = { toStanza, findOut, catchUp, surelyLost, unsent, encryption };
      courier = startCourier(context, route, left);
      couriers.set(room, courier);
    }
    return courier;
  }

  const direct = courierFor(undefined);
  for (const item of context.stored.outbox) courierFor(roomOf(item));
  context.onOnline(() => direct.open());
  context.onLogout(() => direct.close());
  rooms.events.on('open', (room) => courierFor(room).open());
  rooms.events.on('close', (room) => courierFor(room).close());
  context.envelopes.on('stored', ({ settled }) => {
    for (const { conversation, wireId } of settled) couriers.get(conversation)?.forget([wireId]);
  });

  return {
    take(items) {
      for (const item of items) courierFor(roomOf(item)).take([item]);
    },
    forget(wireIds) {
      for (const courier of couriers.values()) courier.forget(wireIds);
    },
    async review() {
      await Promise.all([...couriers.values()].map((courier) => courier.review()));
    },
  };
}

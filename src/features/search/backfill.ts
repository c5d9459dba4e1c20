/** Fetches the whole past of a room, so that it can be searched: by itself for a private room. */
import { setTimeout as sleep } from 'node:timers/promises';
import { backoffMs } from '../../connection/backoff';
import { offline } from '../../connection/session';
import { isTemporary, StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import { operation, text } from '../operation';
import type { Rooms } from '../rooms/rooms';
import type { RoomSession } from '../rooms/session';

/** Between two pages in the background. Servers limit what a client sends, and the user's messages come first. */
const PAUSE_MS = 250;

export function backfill(context: FeatureContext, rooms: Rooms) {
  /** For each room whose archive has failed: how often in a row, and when to ask it again. */
  const failed = new Map<RoomSession, { count: number; retryAt: number }>();
  let isRunning = false;

  const isDue = (room: RoomSession): boolean =>
    context.connection.isUp &&
    room.isOpen &&
    room.saved.isPrivate === true &&
    room.history.hasOlder &&
    (failed.get(room)?.retryAt ?? 0) <= Date.now();

  async function fetchPage(room: RoomSession): Promise<void> {
    await room.fetchOlder();
    failed.delete(room);
  }

  function noteFailure(room: RoomSession, error: unknown): void {
    const count = (failed.get(room)?.count ?? 0) + 1;
    const isRefused = error instanceof StanzaError && !isTemporary(error);
    failed.set(room, { count, retryAt: isRefused ? Infinity : Date.now() + backoffMs(count) });
    rooms.historyFailed(room, error);
  }

  /** One page at a time for the whole account, of the room whose stored history is the most recent. */
  async function run(): Promise<void> {
    if (isRunning) return;
    isRunning = true;
    while (rooms.all().some(isDue)) {
      await sleep(PAUSE_MS, undefined, { ref: false });
      const [room] = rooms
        .all()
        .filter(isDue)
        .sort((a, b) => b.history.reachesBackTo - a.history.reachesBackTo);
      if (room) await fetchPage(room).catch((error: unknown) => noteFailure(room, error));
    }
    isRunning = false;
  }

  rooms.events.on('open', () => void run());
  context.onTick(() => void run());
  context.onLogout(() => failed.clear());

  return {
    /** Fetches all that a joined room's archive has, so that `search` finds it. It needs a connection. */
    fetchHistory: operation({ takes: [text('room')], mayRepeat: true }, async (address: string) => {
      const room = await rooms.joinedAt(address);
      await room.synced();
      while (room.history.hasOlder) {
        if (!context.connection.isUp || room.state !== 'joined') throw offline();
        await fetchPage(room);
      }
    }),
  };
}

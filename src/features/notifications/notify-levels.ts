import type { NotifyLevel } from '../../model/rooms/room';
import { remember } from '../../model/storage/memory';
import type { FeatureContext } from '../feature';
import type { Rooms } from '../rooms/rooms';

const PREFIX = 'notify ';

/** When each conversation notifies. A room's choice is in its bookmark, any other's on this device. */
export interface NotifyLevels {
  all(): [string, NotifyLevel][];
  set(address: string, level: NotifyLevel): Promise<void>;
}

export function notifyLevels({ stored, commit, emit }: FeatureContext, rooms: Rooms): NotifyLevels {
  const levels = new Map(
    (Object.entries(stored.memory) as [string, NotifyLevel][])
      .filter(([name]) => name.startsWith(PREFIX))
      .map(([name, level]) => [name.slice(PREFIX.length), level]),
  );
  return {
    all: () => [...levels],
    async set(address, level) {
      const room = rooms.get(address);
      if (room) return rooms.setNotify(room, level);
      await commit([remember(`${PREFIX}${address}`, level === 'always' ? undefined : level)]);
      levels.set(address, level);
      emit({ kind: 'notify', address, level });
    },
  };
}

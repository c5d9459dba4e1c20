import * as v from 'valibot';
import { NOTIFY_LEVELS, type NotifyLevel } from '../../model/rooms/room';
import { recall, remember } from '../../model/storage/memory';
import type { FeatureContext } from '../feature';
import { operation, text } from '../operation';
import type { Rooms } from '../rooms/rooms';

/** Each conversation's notification level. A room's is stored in its bookmark, any other on this device. */
export function createNotifyLevels(context: FeatureContext, rooms: Rooms) {
  const levels = recall(context.stored.memory, 'notify');

  async function set(address: string, level: NotifyLevel): Promise<void> {
    const room = rooms.get(address);
    if (room) return rooms.setNotify(room, level);
    await context.commit([remember(`notify ${address}`, level === 'always' ? undefined : level)]);
    levels.set(address, level);
    context.emit({ kind: 'notify', address, level });
  }

  return {
    all: (): [string, NotifyLevel][] => [...levels],
    set,
    operations: {
      /** Sets which of a conversation's messages notify the user. */
      setNotify: operation(
        { takes: [text('address'), ['level', v.picklist(NOTIFY_LEVELS)]], mayRepeat: true },
        async (address: string, level: NotifyLevel) =>
          set(await context.conversationWith(address), level),
      ),
    },
  };
}

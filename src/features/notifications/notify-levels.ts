import * as v from 'valibot';
import { NOTIFY_LEVELS, type NotifyLevel } from '../../model/rooms/room';
import { recall, remember } from '../../model/storage/memory';
import type { FeatureContext } from '../feature';
import { editorOperation, operation, text } from '../operation';
import type { Rooms } from '../rooms/rooms';

/**
 * Each conversation's notification level. A room's is stored in its bookmark, any other on this device. A mute
 * that ends by itself stays on this device and leaves the level as it is.
 */
export function createNotifyLevels(context: FeatureContext, rooms: Rooms) {
  const levels = recall(context.stored.memory, 'notify');
  const mutes = recall(context.stored.memory, 'muted');

  async function muteUntil(address: string, until: number | undefined): Promise<void> {
    if (until === undefined && !mutes.has(address)) return;
    await context.commit([remember(`muted ${address}`, until)]);
    if (until === undefined) mutes.delete(address);
    else mutes.set(address, until);
    context.emit({ kind: 'muted', address, until });
  }

  // Whoever reads a mute compares it with the clock, so this only tidies up and redraws.
  context.onTick(() => {
    for (const [address, until] of mutes)
      if (until <= Date.now()) muteUntil(address, undefined).catch(() => undefined);
  });

  async function set(address: string, level: NotifyLevel): Promise<void> {
    const room = rooms.get(address);
    if (room) return rooms.setNotify(room, level);
    await context.commit([remember(`notify ${address}`, level === 'always' ? undefined : level)]);
    levels.set(address, level);
    context.emit({ kind: 'notify', address, level });
  }

  return {
    all: (): [string, NotifyLevel][] => [...levels],
    muted: (): [string, number][] => [...mutes],
    set,
    operations: {
      /** Sets which of a conversation's messages notify the user. */
      setNotify: operation(
        { takes: [text('address'), ['level', v.picklist(NOTIFY_LEVELS)]], mayRepeat: true },
        async (address: string, level: NotifyLevel) => {
          const conversation = await context.conversationWith(address);
          await set(conversation, level);
          await muteUntil(conversation, undefined);
        },
      ),
      /** Mutes a conversation until a time, or without one ends such a mute. */
      muteUntil: editorOperation({ mayRepeat: true }, async (address: string, until?: number) =>
        muteUntil(await context.conversationWith(address), until),
      ),
    },
  };
}

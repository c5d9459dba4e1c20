import type { ToPanel } from '../model/panel';
import { splitOccupant } from '../model/room';
import type { Directory } from './directory';
import { describeRoom } from './room-status';
import { describeStatus } from './status';

const BLOCKED = {
  text: 'You have blocked them, so no message passes either way.',
  button: 'Unblock',
};

/** What stands in the way of a conversation, if anything does. */
export function bannerFor(directory: Directory, address: string): ToPanel {
  const status = describeStatus(directory);
  const room = directory.rooms.get(splitOccupant(address)[0]);
  const syncing = room ? room.hasOlder : (status.syncing ?? false);
  if (status.notice) return { kind: 'banner', text: status.banner ?? status.notice, syncing };
  const { text, button } =
    (directory.blocked.includes(address) ? BLOCKED : room && describeRoom(room)) ?? {};
  return { kind: 'banner', text, button, syncing };
}

import type { ToPanel } from '../model/panel';
import { splitOccupant } from '../model/room';
import type { Directory } from './directory';
import { describeRoom } from './room-status';
import { describeStatus } from './status';

const REVIEW = 'Review Devices';
const BLOCKED = {
  text: 'You have blocked them, so no message passes either way.',
  button: 'Unblock',
};

/** Why its messages wait, or else a device in it that the user has yet to decide on. */
function encryptionWarning(directory: Directory, address: string): string | undefined {
  const { on, holds, doubts } = directory.encryption;
  const [, reason] = holds.find(([conversation]) => conversation === address) ?? [];
  const people =
    doubts.length > 0 && on.includes(address)
      ? [
          address,
          directory.address,
          ...[...directory.companyIn(address).occupants.values()].map((one) => one.address),
        ]
      : [];
  const [person, kind] = doubts.find(([one]) => people.includes(one)) ?? [];
  const whose = person === directory.address ? 'your devices' : `the devices of ${person ?? ''}`;
  if (kind === 'changed')
    return `The key of one of ${whose} has changed. Nothing is sent to it until you decide.`;
  if (reason !== undefined) return `Your messages are waiting to be encrypted. ${reason}`;
  return kind && `One of ${whose} is new, and not yet trusted.`;
}

/** What stands in the way of a conversation, if anything does. */
export function bannerFor(directory: Directory, address: string): ToPanel {
  const status = describeStatus(directory);
  const room = directory.rooms.get(splitOccupant(address)[0]);
  const syncing = room ? room.hasOlder : (status.syncing ?? false);
  if (status.notice) return { kind: 'banner', text: status.banner ?? status.notice, syncing };
  const { text, button } =
    (directory.blocked.includes(address) ? BLOCKED : room && describeRoom(room)) ?? {};
  const warning = text === undefined ? encryptionWarning(directory, address) : undefined;
  if (warning) return { kind: 'banner', text: warning, button: REVIEW, syncing, isWarning: true };
  return { kind: 'banner', text, button, syncing };
}

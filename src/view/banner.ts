import { t } from '../model/l10n';
import type { ToPanel } from '../model/panel';
import { splitOccupant } from '../model/room';
import type { Directory } from './directory';
import { describeRoom } from './room-status';
import { describeStatus } from './status';

const blocked = (): { text: string; button: string } => ({
  text: t('You have blocked them, so no message passes either way.'),
  button: t('Unblock'),
});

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
  const [person = '', kind] = doubts.find(([one]) => people.includes(one)) ?? [];
  const isOwn = person === directory.address;
  if (kind === 'changed') {
    return isOwn
      ? t('The key of one of your devices has changed. Nothing is sent to it until you decide.')
      : t(
          'The key of one of the devices of {0} has changed. Nothing is sent to it until you decide.',
          person,
        );
  }
  if (reason !== undefined) return t('Your messages are waiting to be encrypted. {0}', reason);
  if (!kind) return undefined;
  return isOwn
    ? t('One of your devices is new, and not yet trusted.')
    : t('One of the devices of {0} is new, and not yet trusted.', person);
}

/** What stands in the way of a conversation, if anything does. */
export function bannerFor(directory: Directory, address: string): ToPanel {
  const status = describeStatus(directory);
  const room = directory.rooms.get(splitOccupant(address)[0]);
  const syncing = room ? room.hasOlder : (status.syncing ?? false);
  if (status.notice) return { kind: 'banner', text: status.banner ?? status.notice, syncing };
  const { text, button } =
    (directory.blocked.includes(address) ? blocked() : room && describeRoom(room)) ?? {};
  const warning = text === undefined ? encryptionWarning(directory, address) : undefined;
  if (warning)
    return { kind: 'banner', text: warning, button: t('Review Devices'), syncing, isWarning: true };
  return { kind: 'banner', text, button, syncing };
}

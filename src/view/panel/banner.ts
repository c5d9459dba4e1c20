import type { HoldRemedy } from '../../model/encryption/encryption';
import { t } from '../../model/l10n';
import type { Banner, PanelUpdate } from '../../model/panel/panel';
import { splitOccupant } from '../../model/rooms/room';
import type { Directory } from '../directory';
import { describeRoom } from '../rooms/status';
import { describeStatus } from '../sign-in/status';

const blocked = (): { text: string; button: string } => ({
  text: t('You have blocked them, so no message passes either way.'),
  button: t('Unblock'),
});

function buttonFor(remedy?: HoldRemedy): Banner {
  if (!remedy) return { button: t('Review Devices'), request: { kind: 'devices' } };
  const button = remedy.kind === 'choose-mode' ? t('Set Encryption') : t('Send Without Them');
  return { button, request: remedy };
}

/** Says why outgoing messages are held back, or else that a device awaits the user's trust decision. */
function encryptionWarning(directory: Directory, address: string): Banner | undefined {
  const { on, holds, undecided } = directory.encryption;
  const [, reason, remedy] = holds.find(([conversation]) => conversation === address) ?? [];
  const people =
    undecided.length > 0 && on.includes(address)
      ? [
          address,
          directory.address,
          ...[...directory.peopleIn(address).occupants.values()].map((one) => one.address),
        ]
      : [];
  const [person = '', kind] = undecided.find(([one]) => people.includes(one)) ?? [];
  const isOwn = person === directory.address;
  if (kind === 'changed') {
    const text = isOwn
      ? t('The key of one of your devices has changed. Nothing is sent to it until you decide.')
      : t(
          'The key of one of the devices of {0} has changed. Nothing is sent to it until you decide.',
          person,
        );
    return { text, ...buttonFor() };
  }
  if (reason !== undefined) {
    const text =
      remedy?.kind === 'choose-mode'
        ? t('Your messages are waiting. {0}', reason)
        : t('Your messages are waiting to be encrypted. {0}', reason);
    return { text, ...buttonFor(remedy) };
  }
  if (!kind) return undefined;
  const text = isOwn
    ? t('One of your devices is new, and not yet trusted.')
    : t('One of the devices of {0} is new, and not yet trusted.', person);
  return { text, ...buttonFor() };
}

/** The banner that says what blocks a conversation, if anything does. */
export function bannerFor(directory: Directory, address: string): PanelUpdate {
  const status = describeStatus(directory);
  const room = directory.rooms.get(splitOccupant(address)[0]);
  // Private messages with an occupant are in the user's own archive, not the room's.
  const syncing = room?.address === address ? room.hasOlder : (status.syncing ?? false);
  if (status.notice) return { kind: 'banner', text: status.banner ?? status.notice, syncing };
  const { text, button } =
    (directory.blocked.includes(address) ? blocked() : room && describeRoom(room)) ?? {};
  const warning = text === undefined ? encryptionWarning(directory, address) : undefined;
  if (warning) return { kind: 'banner', ...warning, syncing, isWarning: true };
  return { kind: 'banner', text, button, syncing };
}

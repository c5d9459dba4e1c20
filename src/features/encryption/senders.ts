/** Finds the possible senders of an encrypted stanza, whose keys are tried. A device id proves nothing. */
import { splitOccupant } from '../../model/rooms/room';
import type { Envelope } from '../envelope';
import type { Rooms } from '../rooms/rooms';
import type { DeviceTrust } from './device-trust';
import type { Encrypted } from './omemo-xml';

export interface Writer {
  address: string;
  /** A server or a joined room names this sender. If not, only an already known key is accepted. */
  isVouchedFor: boolean;
  /** The message was written in a members-only room. */
  isMember: boolean;
}

const MOST_GUESSES = 4;

export function writersOf(
  { direction, sender, senderAddress, conversation }: Envelope,
  { version, sender: id }: Encrypted,
  { own, rooms, trust }: { own: string; rooms: Rooms; trust: DeviceTrust },
): Writer[] {
  if (direction === 'out') return [{ address: own, isVouchedFor: true, isMember: false }];
  const [bare, nick] = splitOccupant(sender);
  const room = rooms.get(splitOccupant(conversation)[0]);
  // Anyone can mark a message as a private message from a room.
  if (!room?.saved.wasEntered && (room?.state ?? 'out') === 'out')
    return room ? [] : [{ address: bare, isVouchedFor: nick === undefined, isMember: false }];
  // A room has no devices of its own.
  if (!room || nick === undefined) return [];

  const isMember = room.saved.isPrivate === true;
  const address = senderAddress ?? room.occupants.get(nick)?.address;
  if (address !== undefined) return [{ address, isVouchedFor: true, isMember }];
  // The sender may have left since, or the room may not have been joined yet in this login.
  return trust
    .ownersOf({ version, id })
    .slice(0, MOST_GUESSES)
    .map((one) => ({ address: one, isVouchedFor: false, isMember }));
}

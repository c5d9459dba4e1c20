import { compareNames, t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import type { AvatarLook, Header } from '../../model/panel/panel';
import type { Availability, Contact } from '../../model/people/contact';
import { splitOccupant } from '../../model/rooms/room';
import type { Directory } from '../directory';
import { oneLine } from '../plain-text';
import { colourOf } from './colour';

export function availabilityWord(availability: Availability): string {
  return { online: t('Online'), away: t('Away'), dnd: t('Do not disturb'), offline: t('Offline') }[
    availability
  ];
}

export function describeUnread(count: number): string {
  return count === 1 ? t('1 unread') : t('{0} unread', count);
}

/** How a person is presented, the same in the tree, the picker and the panel. */
export function describePerson(directory: Directory, address: string): Header {
  const contact = directory.contacts.get(address);
  const chatState = directory.chatStates.get(address);
  const person = {
    address,
    name: directory.nameOf(address),
    isContact: contact !== undefined,
    chatState,
    request: directory.requestFrom(address),
    isEncrypted: directory.encryption.on.some((one) =>
      [address, splitOccupant(address)[0]].includes(one),
    ),
    account: directory.isOneOfSeveral ? directory.address : undefined,
  };
  const [bare, nick] = splitOccupant(address);
  const room = directory.rooms.get(bare);
  if (nick !== undefined) {
    const occupant = directory.peopleIn(bare).occupants.get(nick);
    const absence =
      room?.state === 'joined' ? t('Not in the room now') : t('You are not in the room');
    const presence =
      occupant?.address === undefined
        ? t('Private messages')
        : t('Private messages with {0}', occupant.address);
    const detail = occupant ? presence : absence;
    return {
      ...person,
      isContact: true,
      isOccupant: true,
      availability: occupant?.availability,
      detail,
    };
  }
  if (room) return { ...person, isContact: true, detail: room.subject ?? '', room };
  if (address === directory.address)
    return { ...person, isContact: true, detail: t('Notes to self') };
  if (directory.blocked.includes(address)) return { ...person, detail: t('Blocked') };
  if (!contact)
    return {
      ...person,
      isStranger: directory.isStranger(address),
      detail: t('Not in your contacts'),
    };
  // Offline, Natter knows nothing of anyone's presence.
  if (directory.connection.status !== 'online') return { ...person, detail: '' };
  if (!sharesPresence(contact)) {
    return { ...person, detail: contact.asked ? t('Request sent') : t('Does not share presence') };
  }
  const { availability, statusText } = contact;
  const detail = statusText
    ? `${availabilityWord(availability)}: ${statusText}`
    : availabilityWord(availability);
  return { ...person, availability, detail };
}

/** The name for a label. A stranger's name is never truncated, since it ends in their address. */
export function labelOf(directory: Directory, address: string): string {
  return oneLine(
    directory.nameOf(address),
    directory.contacts.has(address) || directory.rooms.has(address) ? 60 : 2200,
  );
}

/** An avatar with the hash of its picture, which has to be read from disk. */
export interface Look extends Omit<AvatarLook, 'picture'> {
  hash?: string;
}

/** Someone in a room looks as they do outside it, if the room reveals their address: `known`, or the occupant's. */
export function lookOf(directory: Directory, address: string, known?: string): Look {
  const { rooms, profiles } = directory;
  const [room, nick] = splitOccupant(address);
  const real =
    nick === undefined
      ? undefined
      : (known ?? directory.peopleIn(room).occupants.get(nick)?.address);
  const hash = profiles.get(real ?? '')?.avatar ?? profiles.get(address)?.avatar;
  if (rooms.has(address)) return { initial: '#', colour: colourOf(address), hash };
  const name = nick === undefined ? directory.nameOf(address) : directory.nameIn(room, nick, real);
  const initial = /[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase() ?? '?';
  return { initial, colour: colourOf(real || (nick ?? address)), hash };
}

/** The address of whoever wrote a message in a room, if their key or the room tells it. */
export function writerOf({ encryptedBy, fromAddress }: ChatMessage): string | undefined {
  return encryptedBy?.address ?? fromAddress;
}

/** The name of whoever sent a message to the user. */
export function senderOf(directory: Directory, message: ChatMessage): string {
  const [room, nick] = splitOccupant(message.from);
  return message.type === 'groupchat' && nick !== undefined
    ? directory.nameIn(room, nick, writerOf(message) ?? '')
    : directory.nameOf(message.from);
}

function sharesPresence({ subscription, availability }: Contact): boolean {
  return subscription === 'to' || subscription === 'both' || availability !== 'offline';
}

/** Sorts online contacts first, then by name. */
export function compareContacts(a: Contact, b: Contact): number {
  const absent = (contact: Contact): number => Number(contact.availability === 'offline');
  return absent(a) - absent(b) || compareNames(a.name, b.name);
}

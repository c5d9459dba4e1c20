/** Who said what in a room (XEP-0045 and XEP-0421, version 1.0). */
import type { Occupant, SavedRoom } from '../../model/rooms/room';
import type { InRoom } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import type { Message } from '../../stanza/message';
import { ROOM_USER_NS } from '../../stanza/room-user-message';
import { wrap, type Envelope } from '../envelope';
import { OCCUPANT_ID_NS, type RoomInfo } from './info';
import type { Occupants } from './occupants';

/** The part of a room's session that is needed to identify a message's sender. */
interface KnownRoom {
  jid: Jid;
  address: string;
  saved: SavedRoom;
  info: RoomInfo | undefined;
  occupants: Occupants;
  own: Occupant | undefined;
  ownId: string | undefined;
}

/** `undefined` for anything but a message to everyone in this room. */
export function toRoomEnvelope(
  room: KnownRoom,
  own: Jid,
  message: Message,
  known: Pick<Envelope, 'source' | 'ids' | 'place'>,
  stamp?: number,
  replay?: InRoom['replay'],
): Envelope | undefined {
  const { from } = message;
  if (!message.isGroupchat || !from?.bare.equals(room.jid)) return undefined;
  const nick = from.resource;
  const isLive = known.source === 'live';
  const id = room.info?.hasOccupantIds
    ? message.child('occupant-id', OCCUPANT_ID_NS)?.attrs.id
    : undefined;
  const address = isLive
    ? room.occupants.get(nick ?? '')?.address
    : known.place && archivedAddress(room, message);
  const stay = isLive ? room.occupants.visitIdOf(nick ?? '') : undefined;

  const hasOwnNick = nick === room.saved.nick;
  // In the past, anyone may have had the user's nickname.
  let isOwn = hasOwnNick && isLive;
  if (id !== undefined && room.ownId !== undefined) isOwn = id === room.ownId;
  // A gateway shows the user under the address that they have on the other network.
  else if (address !== undefined) isOwn = own.equals(address) || address === room.own?.address;

  const [proof] = Object.entries({ id, address, stay }).filter(([, value]) => value !== undefined);
  const occupant = from.toString();
  return wrap(
    message,
    {
      ...known,
      // Most likely from another of the user's devices, so it must not count as a new message.
      source: hasOwnNick && !isOwn && !proof ? 'old' : known.source,
      conversation: room.address,
      sender: isOwn ? own.toString() : occupant,
      senderAddress: address,
      direction: isOwn ? 'out' : 'in',
      inRoom: {
        occupant,
        author: proof?.join(' '),
        isReplay: !isLive && !known.place,
        replay,
        mayBeOwn: !isLive && !proof,
        hasOwnNick,
      },
    },
    stamp,
  );
}

/** An archive adds the real address for those who may see it. If there are two, the sender forged one. */
function archivedAddress({ info, own }: KnownRoom, { element }: Message): string | undefined {
  if (!info?.showsAddresses && own?.role !== 'moderator') return undefined;
  const [x, ...others] = element.getChildren('x', ROOM_USER_NS);
  const item = others.length === 0 ? x?.getChild('item', ROOM_USER_NS) : undefined;
  return Jid.fromWire(item?.attrs.jid)?.bare.toString();
}

/** Who said what in a room (XEP-0045 and XEP-0421, version 1.0). */
import { Jid } from '../stanza/jid';
import type { Message } from '../stanza/message';
import { ROOM_USER_NS } from '../stanza/room-user-message';
import { wrap, type Envelope } from './envelope';
import { OCCUPANT_ID_NS } from './room-info';
import type { RoomSession } from './room-session';

/** `undefined` for what is not a message to everyone in this room. */
export function toRoomEnvelope(
  room: RoomSession,
  own: Jid,
  message: Message,
  known: Pick<Envelope, 'source' | 'ids' | 'place'>,
  stamp?: number,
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
  const stay = isLive ? room.occupants.stayOf(nick ?? '') : undefined;

  let isOwn = nick === room.saved.nick;
  if (id !== undefined && room.ownId !== undefined) isOwn = id === room.ownId;
  else if (address !== undefined) isOwn = own.equals(address);

  const [proof] = Object.entries({ id, address, stay }).filter(([, value]) => value !== undefined);
  const occupant = from.toString();
  return wrap(
    message,
    {
      ...known,
      conversation: room.address,
      sender: isOwn ? own.toString() : occupant,
      direction: isOwn ? 'out' : 'in',
      inRoom: { occupant, author: proof?.join(' '), isReplay: !isLive && !known.place },
    },
    stamp,
  );
}

/**
 * An archive names the sender to those who may know them. It adds its element last, and to anyone
 * else a sender's own could pass for it.
 */
function archivedAddress({ info, own }: RoomSession, { element }: Message): string | undefined {
  if (!info?.showsAddresses && own?.role !== 'moderator') return undefined;
  const item = element.getChildren('x', ROOM_USER_NS).at(-1)?.getChild('item', ROOM_USER_NS);
  return Jid.fromWire(item?.attrs.jid)?.bare.toString();
}

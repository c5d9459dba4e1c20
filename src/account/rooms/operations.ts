import { affiliated, moderate, requestVoice, setSubject } from '../../features/rooms/moderation';
import type { RoomSession } from '../../features/rooms/session';
import { destroy, readSettings, writeSettings } from '../../features/rooms/settings';
import type { RoomHandle } from '../../model/account';
import type { ChatMessage, PageRequest } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { readRoomLink } from '../../stanza/addresses/typed-address';
import { fillIn } from '../../stanza/fill-form';
import type { Parts } from '../parts';
import { resolve } from '../resolve';

export function roomsOf(parts: Parts): RoomHandle {
  const { context, features } = parts;
  const { rooms, roomService, invitations } = features;
  const joined = async (room: string): Promise<RoomSession> =>
    rooms.joined(await resolve(parts, room));
  const person = async (address: string): Promise<string> =>
    splitOccupant(await resolve(parts, address))[0];

  return {
    async joinRoom(address, options = {}) {
      const known = rooms.get(address);
      const { room, password } = known
        ? { room: known.jid, password: undefined }
        : readRoomLink(address);
      const jid = features.foldAddress(room);
      await rooms.join(jid, { ...options, password: options.password ?? password });
      return jid.toString();
    },
    createRoom: (name, kind) => roomService.create(name, kind === 'private'),
    leaveRoom: async (room) => rooms.leave(await resolve(parts, room)),
    listRooms: () => roomService.list(),
    invite: async (room, address, reason) =>
      invitations.invite(await joined(room), Jid.fromWire(await person(address)) as Jid, reason),
    invitation: (id) => invitations.read(id),
    answerInvitation: (id, accept) => invitations.answer(id, accept),
    setSubject: async (room, subject) => setSubject(context, await joined(room), subject),
    requestVoice: async (room) => requestVoice(context, await joined(room)),
    moderate: async (room, what) =>
      moderate(
        context,
        await joined(room),
        'address' in what ? { ...what, address: await person(what.address) } : what,
      ),
    affiliated: async (room, affiliation) => affiliated(context, await joined(room), affiliation),
    roomSettings: async (room) => readSettings(context, (await joined(room)).jid),
    async configureRoom(address, form, values) {
      const room = await joined(address);
      await writeSettings(context, room.jid, fillIn(form, values));
      await room.refreshInfo();
    },
    destroyRoom: async (room, reason) => destroy(context, (await joined(room)).jid, reason),
  };
}

/** A page that a room's stored history cannot fill is filled from its archive, if that can be reached. */
export async function readHistory(
  { archive, features, context }: Parts,
  conversation: string,
  page: PageRequest & { limit: number },
): Promise<ChatMessage[]> {
  const room =
    page.after === undefined && !page.oldest ? features.rooms.get(conversation) : undefined;
  for (let had = -1; ;) {
    const messages = await archive.call('history', conversation, page);
    const canGrow =
      room?.isOpen && room.history.hasOlder && context.connection.isUp && messages.length > had;
    if (!canGrow || messages.length === page.limit) return messages;
    had = messages.length;
    await room.history
      .fetchOlder()
      .catch((error: unknown) => features.rooms.pastFailed(room, error));
    room.save({});
  }
}

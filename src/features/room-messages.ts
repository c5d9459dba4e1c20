/** The source for what is said in a room, and for what a room says. */
import { PASS } from '../handlers/dispatcher';
import { describeFault } from '../model/log';
import type { Message } from '../stanza/message';
import { RoomUserMessage } from '../stanza/message';
import type { FeatureContext } from './feature';
import { readIds } from './message-ids';
import { toRoomEnvelope } from './room-envelope';
import { quoted } from './room-info';
import type { RoomSession } from './room-session';
import type { Rooms } from './rooms';

/** Each of these says that the room's settings have changed. */
const RECONFIGURED = [104, 170, 171, 172, 173];

export function roomMessages({ connection, accept, log }: FeatureContext, rooms: Rooms): void {
  function takeSubject(room: RoomSession, { subject = '', from }: Message): void {
    const who = from?.resource ?? 'The room';
    if (!room.replaying && subject !== (room.saved.subject ?? '')) {
      const text = subject
        ? `${who} set the subject to “${subject.slice(0, 300)}”`
        : `${who} removed the subject.`;
      room.occupants.note({ kind: 'other', text });
    }
    room.replaying = undefined;
    room.save({ subject: subject.slice(0, 2000) || undefined });
  }

  function takeWords(room: RoomSession, message: Message): void {
    if (!message.isDelayed && message.body) room.replaying = undefined;
    const ids = readIds(message, room.info?.hasStanzaIds ? room.jid : undefined);
    const source = (message.isDelayed && room.replaying) || 'live';
    const envelope = toRoomEnvelope(room, connection.jid, message, { source, ids });
    if (envelope) accept([envelope]);
  }

  connection.stanzas.on('message', (message) => {
    const { from, subject, body, thread } = message;
    const room = rooms.get(from?.bare.toString() ?? '');
    if (!room || message.isError) return PASS;

    if (message instanceof RoomUserMessage && from?.isBare) {
      const { decline, statusCodes } = message;
      if (statusCodes.some((code) => RECONFIGURED.includes(code))) {
        room
          .refreshInfo()
          .catch((error: unknown) => log.info(describeFault('Asking a room', error)));
      }
      if (decline) {
        const text = `${decline.from?.bare.toString() ?? 'Someone'} declined your invitation.${quoted(decline.reason)}`;
        room.occupants.note({ kind: 'other', text });
        return undefined;
      }
    }
    if (!message.isGroupchat) return PASS;
    if (room.state === 'out') return undefined;
    if (subject !== undefined && body === undefined && thread === undefined)
      takeSubject(room, message);
    else takeWords(room, message);
    return undefined;
  });
}

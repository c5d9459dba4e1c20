/** The source for a room's messages, and for the room's own announcements. */
import { PASS } from '../../handlers/dispatcher';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { RoomUserMessage, type Message } from '../../stanza/message';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import { readIds } from '../message-ids';
import { quoted } from '../server/refusals';
import { toRoomEnvelope } from './envelope';
import type { Rooms } from './rooms';
import type { RoomSession } from './session';

/** The status codes that say that the room's settings have changed. */
const RECONFIGURED = [104, 170, 171, 172, 173];

function describeSubject(nick: string | undefined, subject: string): string {
  if (nick === undefined)
    return subject
      ? t('The room set the subject to “{0}”', subject)
      : t('The room removed the subject.');
  return subject
    ? t('{0} set the subject to “{1}”', nick, subject)
    : t('{0} removed the subject.', nick);
}

/**
 * A server may give a new login what the last one did not acknowledge. Until the room has let the user
 * in, neither its ids nor its occupants can be relied on, so its archive or its replay is the better copy.
 */
function isLeftOver(room: RoomSession, { from }: Message): boolean {
  if (!room.hasKnocked) return true;
  // Without an archive this may be a replay that comes early. A room may not archive its own notices.
  return !room.own && !!room.info?.hasArchive && !from?.isBare;
}

export function roomMessages(context: FeatureContext, rooms: Rooms): void {
  const { connection, envelopes, accept, log } = context;

  envelopes.on(
    'message',
    [{ direction: 'in' }],
    ({ inRoom, senderAddress, details }) => {
      if (inRoom && senderAddress && !details.encryption) details.fromAddress = senderAddress;
    },
    STAGES.details,
  );

  function handleSubject(room: RoomSession, { subject = '', from }: Message): void {
    if (!room.replaying && subject !== (room.saved.subject ?? '')) {
      room.occupants.note({
        kind: 'other',
        text: describeSubject(from?.resource, subject.slice(0, 300)),
      });
    }
    if (room.replaying && !room.info?.hasArchive && room.replayed.since === Infinity)
      room.replayed.mayFollow = true;
    room.replaying = undefined;
    room.save({ subject: subject.slice(0, 2000) || undefined });
  }

  function handleMessage(room: RoomSession, message: Message): void {
    const { replayed } = room;
    if (room.own && !message.isDelayed && message.body) {
      room.replaying = undefined;
      replayed.mayFollow = false;
    }
    const replaying = room.replaying ?? (replayed.mayFollow ? 'missed' : undefined);
    const ids = readIds(message, room.info?.hasStanzaIds ? room.jid : undefined);
    const source = (message.isDelayed && replaying) || 'live';
    const counted = source === 'live' ? undefined : replayed.count(message);
    const replay = (ids.stanzaId ?? ids.originId) === undefined ? counted : undefined;
    const known = { source, ids } as const;
    const envelope = toRoomEnvelope(room, connection.jid, message, known, undefined, replay);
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
        const text = decline.from
          ? t('{0} declined your invitation.', decline.from.bare.toString())
          : t('Someone declined your invitation.');
        room.occupants.note({ kind: 'other', text: text + quoted(decline.reason) });
        return undefined;
      }
    }
    if (!message.isGroupchat) return PASS;
    if (isLeftOver(room, message)) return undefined;
    if (subject !== undefined && body === undefined && thread === undefined)
      handleSubject(room, message);
    else handleMessage(room, message);
    return undefined;
  });
}

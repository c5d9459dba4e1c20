/** Reading an occupant's presence (XEP-0045, section 7). */
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { AFFILIATIONS, ROLES, type Occupant, type RoomNote } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { isOneOf } from '../../stanza/one-of';
import type { Presence } from '../../stanza/presence';
import { ROOM_USER_NS } from '../../stanza/room-user-message';
import { SHOWN_AS } from '../people/presence';
import { announcedPhoto } from '../people/vcard-photo';
import { quoted } from '../server/refusals';
import { OCCUPANT_ID_NS } from './info';

export const STATUS = {
  own: 110,
  created: 201,
  /** The room has given the user another nickname than was asked for. */
  assigned: 210,
  banned: 301,
  renamed: 303,
  kicked: 307,
  noLongerMember: 321,
  nowMembersOnly: 322,
  /** With `kicked`, the room itself removed the occupant, after an error. */
  fault: 333,
};

export interface RoomPresence {
  occupant: Occupant;
  occupantId: string | undefined;
  /** The occupant's real full address, if the room shows it. */
  device: Jid | undefined;
  isThere: boolean;
  codes: number[];
  newNick: string | undefined;
  actor: string | undefined;
  reason: string | undefined;
  destroyed: { successor: string | undefined } | undefined;
}

export function readRoomPresence(presence: Presence, nick: string): RoomPresence {
  const x = presence.child('x', ROOM_USER_NS);
  const item = x?.getChild('item', ROOM_USER_NS);
  const destroy = x?.getChild('destroy', ROOM_USER_NS);
  const { role, affiliation, jid, nick: newNick } = item?.attrs ?? {};
  const codes = (x?.getChildren('status', ROOM_USER_NS) ?? []).map(({ attrs }) =>
    Number(attrs.code),
  );
  const device = Jid.fromWire(jid);
  return {
    occupant: {
      nick,
      role: isOneOf(ROLES, role) ? role : 'participant',
      affiliation: isOneOf(AFFILIATIONS, affiliation) ? affiliation : 'none',
      address: device?.bare.toString(),
      availability: presence.show ? SHOWN_AS[presence.show] : 'online',
      statusText: presence.status?.slice(0, 200),
      photo: announcedPhoto(presence),
    },
    occupantId: presence.child('occupant-id', OCCUPANT_ID_NS)?.attrs.id,
    device,
    isThere: presence.type === 'available',
    codes,
    newNick: codes.includes(STATUS.renamed) ? newNick : undefined,
    actor: item?.getChild('actor', ROOM_USER_NS)?.attrs.nick,
    reason: (destroy ?? item)?.getChild('reason', ROOM_USER_NS)?.getText(),
    destroyed: destroy && { successor: Jid.fromWire(destroy.attrs.jid)?.bare.toString() },
  };
}

function wasKicked({ codes }: RoomPresence): boolean {
  return codes.includes(STATUS.kicked) && !codes.includes(STATUS.fault);
}

/** Why the user was removed from the room. `undefined` if it was an accident, so that they may rejoin. */
export function removalError(presence: RoomPresence, room: string): NatterError | undefined {
  const { codes, destroyed, reason, actor } = presence;
  const say = (what: string): NatterError => new NatterError('room-refused', what + quoted(reason));
  if (destroyed) {
    return say(
      destroyed.successor
        ? t('{0} has been closed for good. It has moved to {1}.', room, destroyed.successor)
        : t('{0} has been closed for good.', room),
    );
  }
  if (codes.includes(STATUS.banned)) {
    return say(
      actor === undefined
        ? t('You were banned from {0}. Only one of its admins can undo that.', room)
        : t('You were banned from {0} by {1}. Only one of its admins can undo that.', room, actor),
    );
  }
  if (codes.includes(STATUS.noLongerMember) || codes.includes(STATUS.nowMembersOnly)) {
    return say(
      t(
        '{0} is for members only, and you are not one now. Ask one of its admins to invite you.',
        room,
      ),
    );
  }
  if (!wasKicked(presence)) return undefined;
  return say(
    actor === undefined
      ? t('You were removed from {0}. You may join again.', room)
      : t('You were removed from {0} by {1}. You may join again.', room, actor),
  );
}

export function departure(presence: RoomPresence): Omit<RoomNote, 'at'> {
  const { occupant, codes, newNick, reason, actor } = presence;
  const { nick } = occupant;
  const removal = (what: string): Omit<RoomNote, 'at'> => ({
    kind: 'other',
    text: what + quoted(reason),
  });
  if (newNick !== undefined)
    return { kind: 'other', text: t('{0} is now called {1}.', nick, newNick) };
  if (codes.includes(STATUS.banned))
    return removal(
      actor === undefined ? t('{0} was banned.', nick) : t('{0} was banned by {1}.', nick, actor),
    );
  if (wasKicked(presence))
    return removal(
      actor === undefined ? t('{0} was removed.', nick) : t('{0} was removed by {1}.', nick, actor),
    );
  return { kind: 'left', text: t('{0} left.', nick) };
}

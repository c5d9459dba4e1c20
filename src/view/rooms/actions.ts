/** What the user may do in a room (XEP-0045, section 5), so that nothing else is offered. */
import { t } from '../../model/l10n';
import { rankOf } from '../../model/rooms/occupants';
import type { Affiliation, Moderation, Occupant, Role, Room } from '../../model/rooms/room';

export interface OccupantAction {
  title: string;
  icon: string;
  moderation: Moderation;
  /** The action removes the occupant from the room, so the user is asked for a reason. */
  needsConfirmation?: boolean;
}

function isAdmin({ affiliation }: Pick<Room, 'affiliation'>): boolean {
  return rankOf(affiliation) >= rankOf('admin');
}

export function actionsOn(room: Room, occupant: Occupant): OccupantAction[] {
  const { nick, role, affiliation, address } = occupant;
  if (nick === room.nick) return [];
  const mayModerate =
    room.role === 'moderator' &&
    !isAdmin(occupant) &&
    rankOf(affiliation) <= Math.max(rankOf(room.affiliation), rankOf('member'));
  const mayAffiliate = room.affiliation === 'owner' || (isAdmin(room) && !isAdmin(occupant));
  const isOwner = room.affiliation === 'owner';

  const byRole = (when: boolean, title: string, icon: string, to: Role): OccupantAction[] =>
    when && mayModerate
      ? [{ title, icon, moderation: { nick, role: to }, needsConfirmation: to === 'none' }]
      : [];
  const byAffiliation = (
    when: boolean,
    title: string,
    icon: string,
    to: Affiliation,
  ): OccupantAction[] =>
    when && mayAffiliate && address !== undefined && to !== affiliation
      ? [
          {
            title,
            icon,
            moderation: { address, affiliation: to },
            needsConfirmation: to === 'outcast',
          },
        ]
      : [];
  const isMember = affiliation === 'member';
  return [
    ...byRole(role === 'visitor', t('Give Voice'), 'unmute', 'participant'),
    ...byRole(role === 'participant', t('Take Voice Away'), 'mute', 'visitor'),
    ...byRole(isAdmin(room) && role !== 'moderator', t('Make Moderator'), 'shield', 'moderator'),
    ...byRole(
      isAdmin(room) && role === 'moderator',
      t('Remove as Moderator'),
      'shield',
      'participant',
    ),
    ...byAffiliation(
      true,
      isAdmin(occupant) ? t('Make Ordinary Member') : t('Make Member'),
      'person-add',
      'member',
    ),
    ...byAffiliation(isMember, t('End Membership'), 'remove', 'none'),
    ...byAffiliation(isOwner, t('Make Admin'), 'key', 'admin'),
    ...byAffiliation(isOwner, t('Make Owner'), 'star-full', 'owner'),
    ...byRole(role !== 'moderator' || isAdmin(room), t('Kick'), 'sign-out', 'none'),
    ...byAffiliation(true, t('Ban'), 'circle-slash', 'outcast'),
  ];
}

/** The commands that apply to a room in its current state, in menu order. */
export function commandsFor(room: Room): { command: string; title: string; icon: string }[] {
  const isIn = room.state === 'joined';
  const offers: [boolean, string, string, string][] = [
    [!isIn, 'joinRoom', t('Join Room'), 'sign-in'],
    [room.mayInvite, 'invite', t('Invite to Room'), 'person-add'],
    [room.mayChangeSubject, 'setSubject', t('Set Subject'), 'edit'],
    [room.role === 'visitor', 'requestVoice', t('Ask for a Voice'), 'unmute'],
    [isIn, 'changeRoomNickname', t('Change Nickname in Room'), 'account'],
    [true, 'setNotifications', t('Set Notifications'), 'bell'],
    [true, 'mute', t('Mute'), 'bell-slash'],
    [!room.isPinned, 'pin', t('Pin'), 'pin'],
    [!!room.isPinned, 'unpin', t('Unpin'), 'pinned'],
    [isAdmin(room), 'manageMembers', t('Manage Members and Bans'), 'organization'],
    [room.affiliation === 'owner', 'configureRoom', t('Configure Room'), 'gear'],
    [room.isWanted, 'leaveRoom', t('Leave Room'), 'sign-out'],
    [room.affiliation === 'owner', 'destroyRoom', t('Destroy Room'), 'trash'],
  ];
  return offers
    .filter(([applies]) => applies)
    .map(([, command, title, icon]) => ({ command, title, icon }));
}

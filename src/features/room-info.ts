/** What a room says of itself (XEP-0045, section 6.4), and what its refusals mean. */
import { findField } from '../model/form';
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { StanzaError } from '../stanza/stanza-error';
import { MAM_NS } from './archive-query';
import type { Info } from './discovery';
import { SID_NS } from './message-ids';

export const ROOM_NS = 'http://jabber.org/protocol/muc';
export const OCCUPANT_ID_NS = 'urn:xmpp:occupant-id:0';

export const MODERATE_NS = 'urn:xmpp:message-moderate:1';
export const OLD_MODERATE_NS = 'urn:xmpp:message-moderate:0';

export interface RoomInfo {
  name?: string;
  /** It stands for a channel on another network, and says so. */
  isGateway: boolean;
  isIrc: boolean;
  isPrivate: boolean;
  isPersistent: boolean;
  showsAddresses: boolean;
  hasArchive: boolean;
  hasStanzaIds: boolean;
  hasOccupantIds: boolean;
  /** The namespace in which it removes messages for moderators. */
  moderation: string | undefined;
  /** Whether those who are no moderators may. A room that does not say is given the benefit. */
  anyoneSetsSubject: boolean;
  anyoneInvites: boolean;
}

export function isRoomService({ identities, features }: Info): boolean {
  return features.includes(ROOM_NS) && identities.some(({ category }) => category === 'conference');
}

export function readRoomInfo({ identities, features, forms }: Info): RoomInfo {
  const allows = (...names: string[]): boolean =>
    forms
      .flatMap((form) => names.flatMap((name) => findField(form, name) ?? []))
      .every(({ values }) => ['1', 'true'].includes(values[0] ?? ''));
  return {
    name: identities.find(({ name }) => name?.trim())?.name?.slice(0, 200),
    isGateway: identities.some(({ category, type }) => category === 'gateway' || type !== 'text'),
    isIrc: identities.some(({ type }) => type === 'irc'),
    isPrivate: features.includes('muc_membersonly'),
    isPersistent: features.includes('muc_persistent'),
    showsAddresses: features.includes('muc_nonanonymous'),
    hasArchive: features.includes(MAM_NS),
    hasStanzaIds: features.includes(SID_NS),
    hasOccupantIds: features.includes(OCCUPANT_ID_NS),
    moderation: [MODERATE_NS, OLD_MODERATE_NS].find((namespace) => features.includes(namespace)),
    anyoneSetsSubject: allows('muc#roomconfig_changesubject', 'muc#roominfo_changesubject'),
    anyoneInvites: allows(
      'muc#roomconfig_allowinvites',
      '{http://prosody.im/protocol/muc}roomconfig_allowmemberinvites',
    ),
  };
}

/** Someone else's reason, to follow a sentence. */
export function quoted(reason: string | undefined): string {
  return reason?.trim() ? ` ${t('The reason given: “{0}”', reason.trim().slice(0, 300))}` : '';
}

/** Why a room did not let the user in. The code `unreachable` means that it may do so later. */
export function joinRefusal(
  error: unknown,
  room: string,
  nick: string,
  hadPassword: boolean,
): unknown {
  if (!(error instanceof StanzaError)) return error;
  const refused = (message: string): NatterError => new NatterError('room-refused', message);
  switch (error.condition) {
    case 'conflict':
      return new NatterError(
        'nickname-taken',
        t('Someone else in {0} is called “{1}”. Choose another nickname.', room, nick),
      );
    case 'not-acceptable':
    case 'jid-malformed':
      return new NatterError(
        'nickname-taken',
        t('{0} does not accept the nickname “{1}”. Choose another.', room, nick) +
          quoted(error.text),
      );
    case 'not-authorized':
      return new NatterError(
        'room-password',
        hadPassword
          ? t('That is not the password of {0}.', room)
          : t('{0} needs a password.', room),
      );
    case 'registration-required':
      return refused(t('{0} is for members only. Ask one of its admins to invite you.', room));
    case 'forbidden':
      return refused(t('You are banned from {0}. Only one of its admins can undo that.', room));
    case 'not-allowed':
      return refused(t('{0} does not exist, and its server does not let you create rooms.', room));
    case 'gone':
      return refused(t('{0} has been closed for good.', room) + quoted(error.text));
    case 'item-not-found':
      return new NatterError(
        'unreachable',
        t('{0} is still being set up. Try again in a moment.', room),
      );
    case 'service-unavailable':
    case 'resource-constraint':
      return new NatterError(
        'unreachable',
        t('{0} is full, or takes nobody just now. Try again later.', room),
      );
    case 'remote-server-not-found':
    case 'remote-server-timeout':
      return new NatterError(
        'unreachable',
        t('The server of {0} cannot be reached. Check the address, or try again later.', room),
      );
    default:
      return new NatterError(
        error.type === 'wait' ? 'unreachable' : 'room-refused',
        t('{0} did not let you in. {1}', room, error.message),
      );
  }
}

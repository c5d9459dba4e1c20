/** A room's service discovery information (XEP-0045, section 6.4). */
import { findField } from '../../model/forms/form';
import { SID_NS } from '../message-ids';
import { MAM_NS } from '../namespaces';
import type { Info } from '../server/info';

export const ROOM_NS = 'http://jabber.org/protocol/muc';
export const OCCUPANT_ID_NS = 'urn:xmpp:occupant-id:0';

export const MODERATE_NS = 'urn:xmpp:message-moderate:1';
export const OLD_MODERATE_NS = 'urn:xmpp:message-moderate:0';

export interface RoomInfo {
  name?: string;
  /** The room says that it bridges a channel on another network. */
  isGateway: boolean;
  isIrc: boolean;
  isPrivate: boolean;
  isPersistent: boolean;
  showsAddresses: boolean;
  hasArchive: boolean;
  hasStanzaIds: boolean;
  hasOccupantIds: boolean;
  /** The namespace of the message moderation protocol that the room supports. */
  moderation: string | undefined;
  /** Whether non-moderators may do this. If the room does not say, it is assumed that they may. */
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

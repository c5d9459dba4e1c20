import { compareNames, t } from '../../model/l10n';
import type { Conversation } from '../../model/messages/chat';
import type { Availability, Contact, Device } from '../../model/people/contact';
import { splitOccupant } from '../../model/rooms/room';
import type { Directories } from '../directories';
import type { Directory } from '../directory';
import { describeMute } from '../notifications/mute';
import {
  availabilityWord,
  compareContacts,
  describePerson,
  describeUnread,
  labelOf,
} from '../people/person';
import { oneLine, plain } from '../plain-text';
import { describeRoom } from '../rooms/status';

export interface AccountRow {
  kind: 'account';
  id: string;
  account: string;
}

export interface Section {
  kind: 'section';
  id: string;
  label: string;
  description?: string;
  /** The section is closed until the user opens it. */
  isFolded?: boolean;
  children: PersonRow[];
}

export interface PersonRow {
  kind: 'contact' | 'stranger' | 'request' | 'room' | 'occupant';
  id: string;
  account: string;
  address: string;
  /** The row is under Strangers. */
  isFolded?: boolean;
}

export type Row = AccountRow | Section | PersonRow;

export interface PersonItem {
  label: string;
  description: string;
  tooltip: string;
  ariaLabel: string;
  availability: Availability | undefined;
  /** Only the unread messages that count under the conversation's notification level. */
  unread: number;
}

const RECENT = 10;

/** Newest first. A conversation with unread messages is included even beyond `most`. */
export function recentConversations(
  directory: Directory,
  most: number = RECENT,
  isListed: (address: string) => boolean = () => true,
): Conversation[] {
  return [...directory.conversations.values()]
    .filter(({ address }) => isListed(address))
    .sort((a, b) => b.lastAt - a.lastAt)
    .filter(({ unread }, index) => index < most || unread > 0);
}

/** The addresses of the rooms that the user wants to be in, sorted by name. */
export function wantedRooms(directory: Directory): string[] {
  return [...directory.rooms.values()]
    .filter(({ isWanted }) => isWanted)
    .sort((a, b) => compareNames(a.name, b.name))
    .map(({ address }) => address);
}

function kindOf({ rooms, contacts }: Directory, address: string): PersonRow['kind'] {
  if (splitOccupant(address)[1] !== undefined) return 'occupant';
  return rooms.has(address) ? 'room' : contacts.has(address) ? 'contact' : 'stranger';
}

/** A single account needs no row of its own. */
export function rowsBelow(directories: Directories, row: Row | undefined): Row[] {
  if (row?.kind === 'account') return treeSections(directories.of(row.account));
  if (row) return 'children' in row ? row.children : [];
  const { all } = directories;
  return all.length > 1
    ? all.map(({ address }) => ({ kind: 'account', id: address, account: address }))
    : all.flatMap(treeSections);
}

export function treeSections(directory: Directory): Section[] {
  const account = directory.address;
  const section = (id: string, label: string, addresses: string[]): Section => ({
    kind: 'section',
    id: JSON.stringify([account, id]),
    label,
    children: addresses.map((address) => ({
      kind: id === 'requests' ? 'request' : kindOf(directory, address),
      id: JSON.stringify([account, id, address]),
      account,
      address,
      ...(id === 'strangers' && { isFolded: true }),
    })),
  });

  const groups = new Map<string, Contact[]>();
  for (const contact of [...directory.contacts.values()].sort(compareContacts)) {
    for (const group of contact.groups.length > 0 ? contact.groups : ['']) {
      const members = groups.get(group) ?? [];
      groups.set(group, members);
      members.push(contact);
    }
  }
  const groupSections = [...groups]
    .sort(([a], [b]) => Number(a === '') - Number(b === '') || compareNames(a, b))
    .map(([group, members]): Section => {
      const label = oneLine(group) || (groups.size > 1 ? t('Other Contacts') : t('Contacts'));
      const online = members.filter(({ availability }) => availability !== 'offline').length;
      return {
        ...section(
          `group:${group}`,
          label,
          members.map(({ address }) => address),
        ),
        description: directory.connection.status === 'online' ? `${online}/${members.length}` : '',
      };
    });

  const recent = (isListed: (address: string) => boolean): string[] =>
    recentConversations(directory, RECENT, isListed).map(({ address }) => address);
  const isElsewhere = (address: string): boolean =>
    directory.isPinned(address) ||
    directory.isStranger(address) ||
    !!directory.rooms.get(address)?.isWanted;
  const pinned = [...new Set([...directory.rooms.keys(), ...directory.pinned])]
    .filter((address) => directory.isPinned(address))
    .sort((a, b) => compareNames(directory.nameOf(a), directory.nameOf(b)));
  const strangers = recent((address) => directory.isStranger(address));
  const unread = strangers.reduce((sum, address) => sum + directory.notifyingUnread(address), 0);

  return [
    section('pinned', t('Pinned'), pinned),
    section('requests', t('Requests'), directory.requests),
    section(
      'recent',
      t('Recent'),
      recent((address) => !isElsewhere(address)),
    ),
    section(
      'rooms',
      t('Rooms'),
      wantedRooms(directory).filter((address) => !directory.isPinned(address)),
    ),
    ...groupSections,
    {
      ...section('strangers', t('Strangers'), strangers),
      description: unread > 0 ? describeUnread(unread) : '',
      isFolded: true,
    },
  ].filter(({ children }) => children.length > 0);
}

export function personItem(
  directory: Directory,
  { kind, address, isFolded }: Pick<PersonRow, 'kind' | 'address' | 'isFolded'>,
): PersonItem {
  const { availability, chatState, room, ...person } = describePerson(directory, address);
  const contact = directory.contacts.get(address);
  const unread = kind === 'request' ? 0 : (directory.conversations.get(address)?.unread ?? 0);
  const mentions = directory.conversations.get(address)?.mentions ?? 0;
  const count = [
    ...(mentions > 0 ? [mentions === 1 ? t('1 mention') : t('{0} mentions', mentions)] : []),
    ...(unread > 0 ? [describeUnread(unread)] : []),
  ].join(', ');
  const status = room && directory.connection.status === 'online' ? describeRoom(room) : undefined;
  const muted = describeMute(directory, address);
  const detail = oneLine(
    kind === 'request'
      ? (person.request?.note ?? t('Wants to see when you are online'))
      : person.detail,
  );
  // Online and offline need no text, since the icon shows them.
  const usual = availability === 'online' || availability === 'offline';
  // Nor does what the row's section, or its own label, says already.
  const isSaid =
    kind === 'request'
      ? !person.request?.note
      : isFolded
        ? !directory.blocked.includes(address)
        : kind === 'occupant' && !!availability;
  const statusLine = room
    ? ''
    : oneLine(contact?.statusText ?? '') || (usual || isSaid ? '' : detail);
  const label = labelOf(directory, address);
  const typing = chatState === 'composing' ? t('typing…') : '';
  const devices = (contact?.devices ?? []).map(describeDevice);
  const present = (parts: string[]): string[] => [...new Set(parts)].filter((part) => part !== '');
  return {
    label,
    description: status?.word || count || typing || muted || statusLine,
    tooltip: present([
      label,
      plain(address),
      detail,
      plain(status?.text ?? ''),
      count,
      muted,
      ...devices,
    ]).join('\n'),
    ariaLabel: present([label, count, status?.word ?? '', muted, detail]).join(', '),
    availability,
    unread: unread && directory.notifyingUnread(address),
  };
}

function describeDevice({ resource, client, availability, statusText }: Device): string {
  const name = client === undefined ? resource : `${client} (${resource})`;
  return oneLine([`• ${name}`, availabilityWord(availability), statusText ?? []].flat().join(': '));
}

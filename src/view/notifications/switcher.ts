import type { Conversation } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import type { Directory } from '../directory';
import { wantedRooms } from '../tree/rows';

export interface SwitcherItem extends Conversation {
  directory: Directory;
}

function isStranger({ directory, address }: SwitcherItem): boolean {
  const { contacts, rooms } = directory;
  return (
    !contacts.has(address) && !rooms.has(splitOccupant(address)[0]) && address !== directory.address
  );
}

/** Mentions, then unread messages that notify, then other unread ones, then those of strangers. */
function urgencyOf(item: SwitcherItem): number {
  const { directory, address, unread, mentions } = item;
  if (unread === 0 || directory.notifyLevel(address) === 'never') return 0;
  if (isStranger(item)) return 1;
  return mentions > 0 ? 4 : 2 + Number(directory.notifyingUnread(address) > 0);
}

/** The most urgent first. Ties go to the most recent. */
export function byUrgency(directories: Directory[]): SwitcherItem[] {
  return directories
    .flatMap((directory) => {
      const empty = [...wantedRooms(directory), ...directory.contacts.keys()]
        .filter((address) => !directory.conversations.has(address))
        .map((address) => ({ address, unread: 0, mentions: 0, lastAt: 0 }));
      return [...directory.conversations.values(), ...empty].map((one) => ({ ...one, directory }));
    })
    .sort((a, b) => urgencyOf(b) - urgencyOf(a) || b.lastAt - a.lastAt);
}

/** The current conversation comes last, unless it has a further mention. Muted ones are skipped. */
export function nextUnread(
  directories: Directory[],
  current?: { account: string; address: string },
): SwitcherItem | undefined {
  const unread = byUrgency(directories).filter((item) => urgencyOf(item) > 0);
  const isOther = ({ directory, address }: SwitcherItem): boolean =>
    directory.address !== current?.account || address !== current.address;
  return unread.find((item) => item.mentions > 0 || isOther(item)) ?? unread[0];
}

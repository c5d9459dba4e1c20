import type { Conversation } from '../../model/messages/chat';
import type { Directory } from '../directory';
import { wantedRooms } from '../tree/rows';

export interface SwitcherItem extends Conversation {
  directory: Directory;
}

/** Mentions first, then unread messages that notify, then other unread ones. Ties go to the most recent. */
export function byUrgency(directories: Directory[]): SwitcherItem[] {
  const rank = ({ directory, address, unread, mentions }: SwitcherItem): number => {
    const isWanted = directory.notifyingUnread(address) > 0;
    const isMuted = directory.notifyLevel(address) === 'never';
    return isWanted ? 2 + Number(mentions > 0) : Number(unread > 0 && !isMuted);
  };
  return directories
    .flatMap((directory) => {
      const empty = [...wantedRooms(directory), ...directory.contacts.keys()]
        .filter((address) => !directory.conversations.has(address))
        .map((address) => ({ address, unread: 0, mentions: 0, lastAt: 0 }));
      return [...directory.conversations.values(), ...empty].map((one) => ({ ...one, directory }));
    })
    .sort((a, b) => rank(b) - rank(a) || b.lastAt - a.lastAt);
}

/** The current conversation comes last, and muted ones are skipped. */
export function nextUnread(
  directories: Directory[],
  current?: { account: string; address: string },
): SwitcherItem | undefined {
  const unread = byUrgency(directories).filter(
    ({ directory, address, unread }) => unread > 0 && directory.notifyLevel(address) !== 'never',
  );
  const isOther = ({ directory, address }: SwitcherItem): boolean =>
    directory.address !== current?.account || address !== current.address;
  return unread.find(isOther) ?? unread[0];
}

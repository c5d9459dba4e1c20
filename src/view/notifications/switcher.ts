import type { Conversation } from '../../model/messages/chat';
import type { Directory } from '../directory';
import { wantedRooms } from '../tree/rows';

export interface Stop extends Conversation {
  directory: Directory;
}

/** Mentions first, then what would notify, then whatever else is unread, and each by how recent it is. */
export function byUrgency(directories: Directory[]): Stop[] {
  const rank = ({ directory, address, unread, mentions }: Stop): number => {
    const isWanted = directory.notifyingUnread(address) > 0;
    const isMuted = directory.notifyLevel(address) === 'never';
    return isWanted ? 2 + Number(mentions > 0) : Number(unread > 0 && !isMuted);
  };
  return directories
    .flatMap((directory) => {
      const silent = [...wantedRooms(directory), ...directory.contacts.keys()]
        .filter((address) => !directory.conversations.has(address))
        .map((address) => ({ address, unread: 0, mentions: 0, lastAt: 0 }));
      return [...directory.conversations.values(), ...silent].map((one) => ({ ...one, directory }));
    })
    .sort((a, b) => rank(b) - rank(a) || b.lastAt - a.lastAt);
}

/** The one that the user is in comes last, and a muted one never. */
export function nextUnread(
  directories: Directory[],
  current?: { account: string; address: string },
): Stop | undefined {
  const unread = byUrgency(directories).filter(
    ({ directory, address, unread }) => unread > 0 && directory.notifyLevel(address) !== 'never',
  );
  const isOther = ({ directory, address }: Stop): boolean =>
    directory.address !== current?.account || address !== current.address;
  return unread.find(isOther) ?? unread[0];
}

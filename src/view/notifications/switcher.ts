import type { Conversation } from '../../model/messages/chat';
import type { PanelIdentity } from '../../model/panel/panel';
import type { Directory } from '../directory';
import { wantedRooms } from '../tree/rows';

export interface SwitcherItem extends Conversation {
  directory: Directory;
}

/** Mentions, then unread messages that notify, then other unread ones, then those of strangers. */
function urgencyOf(item: SwitcherItem): number {
  const { directory, address, unread, mentions } = item;
  if (unread === 0 || directory.notifyLevel(address) === 'never') return 0;
  if (directory.isStranger(address)) return 1;
  return mentions > 0 ? 4 : 2 + Number(directory.notifyingUnread(address) > 0);
}

/** The most urgent first. Ties go to the one that the user opened last, and then to the newest message. */
export function byUrgency(
  directories: Directory[],
  openedAt: (identity: PanelIdentity) => number = () => 0,
): SwitcherItem[] {
  const opened = ({ directory, address }: SwitcherItem): number =>
    openedAt({ account: directory.address, address });
  return directories
    .flatMap((directory) => {
      const empty = [
        ...new Set([...wantedRooms(directory), ...directory.contacts.keys(), ...directory.pinned]),
      ]
        .filter((address) => !directory.conversations.has(address))
        .map((address) => ({ address, unread: 0, mentions: 0, lastAt: 0 }));
      return [...directory.conversations.values(), ...empty].map((one) => ({ ...one, directory }));
    })
    .sort((a, b) => urgencyOf(b) - urgencyOf(a) || opened(b) - opened(a) || b.lastAt - a.lastAt);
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

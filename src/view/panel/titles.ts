import { t } from '../../model/l10n';
import type { PanelIdentity } from '../../model/panel/panel';
import type { Directories } from '../directories';
import { labelOf } from '../people/person';
import { plain } from '../plain-text';

/** A conversation's name, with the account if another knows the same person. Without one, the Inbox's. */
export function tabName(directories: Directories, identity: PanelIdentity | undefined): string {
  if (!identity) return t('Inbox');
  const { account, address } = identity;
  const name = labelOf(directories.of(account), address);
  const isShared = directories.all.some((one) => one.address !== account && one.knows(address));
  return isShared ? `${name} · ${plain(account)}` : name;
}

export function tabTitle(
  directories: Directories,
  identity: PanelIdentity | undefined,
  isInView: boolean,
): string {
  const unread = identity ? directories.of(identity.account).notifyingUnread(identity.address) : 0;
  const name = tabName(directories, identity);
  return unread > 0 && !isInView ? `${name} (${unread})` : name;
}

export const withoutCount = (title: string): string => title.replace(/ \(\d+\)$/, '');

import { t } from '../../model/l10n';
import type { MessageLink } from '../../model/messages/link';
import type { PanelIdentity } from '../../model/panel/panel';
import { badInput } from '../../model/problem';
import type { Directory } from '../directory';

/** Each of two people has the conversation under the other's address. In a room, either nickname may be the user's. */
function conversationsFor(own: string, { address, account }: MessageLink): string[] {
  if (account === undefined || account === own) return [address];
  if (address === own) return [account];
  return address.includes('/') ? [address, account] : [];
}

/** Finds a link's message in whichever account has it. Following a link joins no room and sends nothing to its author. */
export async function findLinkedMessage(
  directories: Directory[],
  link: MessageLink,
): Promise<PanelIdentity & { id: string }> {
  for (const { account, address: own } of directories) {
    for (const address of conversationsFor(own, link)) {
      const message = await account?.linked(address, link);
      if (message) return { account: own, address, id: message.id };
    }
  }
  const isOutside =
    link.account === undefined &&
    !directories.some(({ rooms }) => rooms.get(link.address)?.state === 'joined');
  throw badInput(
    isOutside
      ? t('That message is in {0}. Join the room, then open the link again.', link.address)
      : t('That message is not in your history.'),
  );
}

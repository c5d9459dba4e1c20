/** The user's permission for agents to read what is encrypted in one conversation. */
import { t } from '../../model/l10n';
import type { Directory } from '../directory';
import type { Confirm } from '../notifications/everyone';
import { labelOf } from '../people/person';
import { oneLine } from '../plain-text';
import { handleOf } from '../sign-in/choose-account';
import type { Named } from './naming';

/** It always asks, since an agent may be able to run commands with arguments. False if the user declines. */
export async function allowAgents(named: Named, confirm: Confirm): Promise<boolean> {
  const { directory } = named;
  const account = handleOf(directory);
  const address = await account.conversationWith(named.address);
  const isConfirmed = await confirm(
    t('Let agents read your encrypted conversation with {0}?', labelOf(directory, address)),
    t(
      'This covers all past and future messages between {0} and {1}. An agent may pass them to whoever runs its model, and the other side is not told.',
      directory.address,
      oneLine(address, Infinity),
    ),
    t('Allow'),
  );
  if (isConfirmed) await account.allowAgents(address, true);
  return isConfirmed;
}

export async function allowedIn(accounts: Directory[]): Promise<Named[]> {
  const lists = await Promise.all(
    accounts.map(async (directory) =>
      ((await directory.account?.allowedToAgents()) ?? []).map((address) => ({
        directory,
        address,
      })),
    ),
  );
  return lists.flat();
}

import type { AccountHandle } from '../../account/handle';
import { t } from '../../model/l10n';
import { badInput, NatterError } from '../../model/problem';
import type { Directories } from '../directories';
import type { Directory } from '../directory';

/**
 * The accounts that a command may be meant for: the one that is named, else those that know the
 * person, else all. Rejects if there is none.
 */
export async function candidates(
  directories: Directories,
  { account, person }: { account?: string; person?: string },
): Promise<[Directory, ...Directory[]]> {
  await directories.settled;
  const { all, state } = directories;
  const named = all.filter(({ address }) => address === (account?.trim().toLowerCase() ?? address));
  const knowing = named.filter((directory) => person !== undefined && directory.knows(person));
  const [first, ...others] = knowing.length > 0 ? knowing : named;
  if (first) return [first, ...others];
  if (all.length > 0) throw badInput(t('{0} is not one of your accounts.', account ?? ''));
  throw new NatterError('closed', state.problem?.message ?? t('Sign in to Natter first.'));
}

/** Throws, with the reason, if the account is not open. */
export function handleOf({ account, problem }: Directory): AccountHandle {
  if (account) return account;
  throw new NatterError('closed', problem?.message ?? t('Sign in to Natter first.'));
}

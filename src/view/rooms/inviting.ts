import type { AccountHandle } from '../../account/handle';
import { t } from '../../model/l10n';
import { NatterError, toProblem } from '../../model/problem';
import type { Directory } from '../directory';

const NAMED = 4;

/** Invites everyone who can be, and then throws if anyone could not. */
export async function inviteAll(
  account: AccountHandle,
  room: string,
  guests: string[],
): Promise<void> {
  const failed: [guest: string, error: unknown][] = [];
  for (const guest of guests)
    await account.invite(room, guest).catch((error: unknown) => failed.push([guest, error]));
  const [first] = failed;
  if (!first) return;
  if (guests.length === 1) throw first[1];
  const reasons = failed.map(([guest, error]) =>
    t('{0} was not invited. {1}', guest, toProblem(error).message),
  );
  throw new NatterError(toProblem(first[1]).code, reasons.join(' '));
}

/** A name for a room of the user and these people. The others see it too, so it has none of the user's own names for them. */
export function groupName({ address: own, profiles }: Directory, guests: string[]): string {
  const names = [own, ...guests].map((one) => profiles.get(one)?.nickname ?? one.split('@')[0]);
  const list = names.slice(0, NAMED).join(', ');
  return names.length > NAMED ? t('{0} and {1} more', list, names.length - NAMED) : list;
}

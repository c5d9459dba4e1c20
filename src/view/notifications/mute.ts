import { language, t } from '../../model/l10n';
import type { Directory } from '../directory';
import { handleOf } from '../sign-in/choose-account';

export const MUTES = ['hour', 'tomorrow', 'always', 'off'] as const;
export type Mute = (typeof MUTES)[number];

const HOUR_MS = 60 * 60 * 1000;
const MORNING = 9;

/** "Tomorrow" is the next calendar day, at nine. */
export function endOf(mute: 'hour' | 'tomorrow', now: number = Date.now()): number {
  if (mute === 'hour') return now + HOUR_MS;
  const day = new Date(now);
  return new Date(day.getFullYear(), day.getMonth(), day.getDate() + 1, MORNING).getTime();
}

export function describeEnd(until: number): string {
  const isToday = new Date(until).toDateString() === new Date().toDateString();
  const clock = {
    hour: 'numeric',
    minute: '2-digit',
    weekday: isToday ? undefined : 'short',
  } as const;
  return new Date(until).toLocaleString(language(), clock);
}

/** Empty unless the conversation is muted. */
export function describeMute(directory: Directory, address: string): string {
  if (directory.chosenLevel(address) === 'never') return t('Muted');
  const until = directory.mutedUntil(address);
  return until === undefined ? '' : t('Muted until {0}', describeEnd(until));
}

/** Returns what was done, as a sentence. */
export async function mute(directory: Directory, address: string, how: Mute): Promise<string> {
  const account = handleOf(directory);
  if (how === 'always') {
    await account.setNotify(address, 'never');
    return t('Muted. {0} turns notifications on again.', '/unmute');
  }
  let level = directory.chosenLevel(address);
  if (level === 'never') {
    level = directory.rooms.get(address)?.isPrivate === false ? 'mentions' : 'always';
    await account.setNotify(address, level);
  }
  const until = how === 'off' ? undefined : endOf(how);
  await account.muteUntil(address, until);
  if (until !== undefined) return t('Muted until {0}.', describeEnd(until));
  return level === 'mentions'
    ? t('Mentions and replies notify you again.')
    : t('Messages notify you again.');
}

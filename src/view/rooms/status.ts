import { t } from '../../model/l10n';
import type { ProblemCode } from '../../model/problem';
import type { Room } from '../../model/rooms/room';

export interface RoomStatus {
  /** For the tree. */
  word: string;
  /** For the panel, with the title of the button that takes the next step. */
  text: string;
  button?: string;
}

const nextSteps = (): Partial<Record<ProblemCode, string>> => ({
  'nickname-taken': t('Choose Nickname'),
  'room-password': t('Enter Password'),
});

/** Returns `undefined` while the user is in the room and may speak. */
export function describeRoom({
  state,
  problem,
  isWanted,
  role,
  successor,
}: Room): RoomStatus | undefined {
  if (state === 'joined') {
    const text = t('You may read here, but need a voice to write.');
    return role === 'visitor' ? { word: '', text, button: t('Ask for a Voice') } : undefined;
  }
  if (problem) {
    const usual = isWanted ? (nextSteps()[problem.code] ?? t('Try Again')) : undefined;
    return {
      word: t('Not joined'),
      text: problem.message,
      button: successor ? t('Join the New Room') : usual,
    };
  }
  return isWanted || state === 'joining'
    ? { word: t('Joining…'), text: t('Joining… What you write is sent once you are in.') }
    : {
        word: t('Left'),
        text: t('You have left this room. What you write waits until you join again.'),
        button: t('Join'),
      };
}

import type { ProblemCode } from '../model/problem';
import type { Room } from '../model/room';

export interface RoomStatus {
  /** For the tree. */
  word: string;
  /** For the panel, with the title of the button that takes the next step. */
  text: string;
  button?: string;
}

const NEXT_STEPS: Partial<Record<ProblemCode, string>> = {
  'nickname-taken': 'Choose Nickname',
  'room-password': 'Enter Password',
};

/** Nothing while the user is in the room and may speak. */
export function describeRoom({
  state,
  problem,
  isWanted,
  role,
  successor,
}: Room): RoomStatus | undefined {
  if (state === 'joined') {
    const text = 'You may read here, but need a voice to write.';
    return role === 'visitor' ? { word: '', text, button: 'Ask for a Voice' } : undefined;
  }
  if (problem) {
    const usual = isWanted ? (NEXT_STEPS[problem.code] ?? 'Try Again') : undefined;
    return {
      word: 'Not joined',
      text: problem.message,
      button: successor ? 'Join the New Room' : usual,
    };
  }
  return isWanted || state === 'joining'
    ? { word: 'Joining…', text: 'Joining… What you write is sent once you are in.' }
    : {
        word: 'Left',
        text: 'You have left this room. What you write waits until you join again.',
        button: 'Join',
      };
}

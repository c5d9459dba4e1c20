/** A proposed call. Natter cannot take calls, and only shows their outcome. */
import { t } from '../l10n';
import { LIMITS } from '../limits';
import type { Call, Direction } from './chat';

/** What either side can say of a call once it is proposed. */
export type CallSignal = 'answer' | 'decline' | 'retract' | 'finish';

/** The state is derived from the signals, so their order of arrival does not matter. */
export interface StoredCall extends Pick<Call, 'isVideo' | 'note'> {
  /** The earliest time of each signal. */
  signals?: Partial<Record<CallSignal, number>>;
}

/** The `conversation` of a signal between the user's own devices, which names no caller. */
export const ANY_CALLER = '';

/** The origin id of a call, so that all copies of its proposal are stored as one message. */
export const callId = (sessionId: string): string => `natter:call ${sessionId}`;

/** How many more milliseconds a call that was proposed at `sentAt` may ring. */
export function ringsFor(sentAt: number): number {
  return LIMITS.ringingMs - Math.max(0, Date.now() - sentAt);
}

export function toCall({ signals = {}, ...call }: StoredCall, sentAt: number): Call {
  const { answer, decline, retract, finish } = signals;
  if (answer !== undefined) {
    if (finish === undefined) return { ...call, state: 'answered' };
    return { ...call, state: 'ended', seconds: Math.max(0, Math.round((finish - answer) / 1000)) };
  }
  if (decline !== undefined) return { ...call, state: 'declined' };
  if (retract !== undefined) return { ...call, state: 'missed' };
  if (finish !== undefined) return { ...call, state: 'ended' };
  return withRingTimeout({ ...call, state: 'ringing' }, sentAt);
}

/** Turns a call that has rung too long into a missed one. A caller who disconnects never retracts it. */
export function withRingTimeout(call: Call, sentAt: number): Call {
  return call.state === 'ringing' && ringsFor(sentAt) <= 0 ? { ...call, state: 'missed' } : call;
}

export function describeCall({ state, isVideo }: Call, direction: Direction): string {
  if (state === 'ended') return isVideo ? t('Video call ended') : t('Call ended');
  if (direction === 'out') {
    if (state === 'ringing') return t('Calling from another device');
    if (state === 'missed') return t('Your call was not answered');
    return state === 'declined' ? t('Your call was declined') : t('Your call was answered');
  }
  if (state === 'ringing') return isVideo ? t('Incoming video call') : t('Incoming call');
  if (state === 'missed') return isVideo ? t('Missed video call') : t('Missed call');
  return state === 'declined'
    ? t('Call declined on another device')
    : t('Call answered on another device');
}

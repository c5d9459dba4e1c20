import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { withRingTimeout, describeCall, ringsFor } from '../../src/model/messages/call';
import type { Call, ChatMessage } from '../../src/model/messages/chat';
import { Icon } from '../controls';
import { withNames } from '../sentence';
import { Caption } from './text';

function describeLength(seconds: number): string {
  if (seconds < 60) return t('{0} s', seconds);
  const minutes = Math.round(seconds / 60);
  return minutes < 60
    ? t('{0} min', minutes)
    : t('{0} h {1} min', Math.floor(minutes / 60), minutes % 60);
}

interface Props {
  message: ChatMessage;
  call: Call;
  caller: string;
}

export function CallCard({ message: { direction, sentAt }, call: stored, caller }: Props): VNode {
  const [draws, setDraws] = useState(0);
  const call = withRingTimeout(stored, sentAt);
  const { state, isVideo, seconds, note } = call;
  // No event says that a call has rung for too long, so a timer renders the card again.
  useEffect(() => {
    if (state !== 'ringing') return undefined;
    const timer = setTimeout(() => setDraws(draws + 1), ringsFor(sentAt));
    return () => clearTimeout(timer);
  }, [state, sentAt, draws]);

  const isIncoming = direction === 'in';
  const isCalling = isIncoming && state === 'ringing';
  const calling = isVideo ? t('{0} is calling with video') : t('{0} is calling');
  const icon = isVideo ? 'device-camera-video' : isIncoming ? 'call-incoming' : 'call-outgoing';
  return (
    <>
      <div class={`call ${isIncoming ? state : ''}`}>
        <Icon name={icon} />
        <div>
          <p class="outcome">
            {isCalling ? withNames(calling, caller) : describeCall(call, direction)}{' '}
            {seconds !== undefined && <span class="hint">{describeLength(seconds)}</span>}
          </p>
          {isCalling && (
            <p class="hint">{t('Natter cannot take calls. Answer on another device.')}</p>
          )}
        </div>
      </div>
      {note !== undefined && <Caption text={note} />}
    </>
  );
}

/** An error marks the message that it answers as failed (RFC 6120, section 8.3). */
import { t } from '../model/l10n';
import { isFromTheOtherSide } from './envelope';
import type { FeatureContext } from './feature';

export function bounces({ envelopes }: FeatureContext): void {
  envelopes.on('message', [({ message }) => message.isError, isFromTheOtherSide], (envelope) => {
    const { conversation, ids, message, place } = envelope;
    if (ids.id === undefined) return;
    // For a message, this condition nearly always means that there is nobody to give it to.
    const failure =
      message.error?.condition === 'service-unavailable'
        ? t('{0} does not exist, or takes no messages from you.', conversation)
        : message.error?.message.slice(0, 500);
    envelope.changes.push({
      kind: 'status',
      conversation,
      target: ids.id,
      status: 'failed',
      failure,
      place,
    });
  });
}

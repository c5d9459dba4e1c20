import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';

/** Says in words whether what is typed will be encrypted, since a placeholder goes with the first letter. */
export function Protection({ isEncrypted }: { isEncrypted: boolean }): VNode {
  return (
    <p class={`protection ${isEncrypted ? 'on' : ''}`}>
      {isEncrypted ? t('End-to-end encrypted') : t('Unencrypted')}
    </p>
  );
}

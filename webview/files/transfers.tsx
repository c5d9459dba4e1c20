import type { VNode } from 'preact';
import type { Transfer } from '../../src/model/files/transfer';
import { t } from '../../src/model/l10n';
import { formatBytes } from '../../src/model/limits';
import { Icon, IconButton } from '../controls';
import { post } from '../host';

export function TransferRow({ transfer }: { transfer: Transfer }): VNode {
  const { id, name, direction, size, done, state, failure } = transfer;
  const hasFailed = state === 'failed';
  return (
    <div class="transfer" role="group" aria-label={name}>
      <Icon name={direction === 'up' ? 'cloud-upload' : 'cloud-download'} />
      <bdi>{name}</bdi>
      {hasFailed ? (
        <span class="failure" role="alert">
          {failure}{' '}
          <button class="link" onClick={() => post({ kind: 'retry-transfer', id })}>
            {t('Retry')}
          </button>
        </span>
      ) : (
        <>
          <progress
            aria-label={direction === 'up' ? t('Sending') : t('Saving')}
            max={size}
            value={size === undefined ? undefined : done}
          />
          <span class="hint">{formatBytes(size ?? done)}</span>
        </>
      )}
      <IconButton
        icon="close"
        label={hasFailed ? t('Dismiss') : t('Cancel')}
        onClick={() => post({ kind: 'cancel-transfer', id })}
      />
    </div>
  );
}

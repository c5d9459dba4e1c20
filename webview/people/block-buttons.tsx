import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';
import { Button } from '../controls';
import { post } from '../host';

export function BlockButtons(): VNode {
  return (
    <>
      <Button appearance="secondary" onClick={() => post({ kind: 'block' })}>
        {t('Block')}
      </Button>
      <Button appearance="secondary" onClick={() => post({ kind: 'report' })}>
        {t('Report')}
      </Button>
    </>
  );
}

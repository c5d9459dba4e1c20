import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';
import { Button, Icon } from '../controls';
import { post } from '../host';
import { BlockButtons } from './block-buttons';

export function StrangerBar({ onAdd }: { onAdd: () => void }): VNode {
  function add(): void {
    post({ kind: 'addContact' });
    onAdd();
  }
  return (
    <section class="banner request" role="group" aria-label={t('Stranger')}>
      <Icon name="question" />
      <span>{t('Do you know them? Anyone can choose any name, so check the address.')}</span>
      <div class="actions">
        <Button onClick={add}>{t('Add')}</Button>
        <BlockButtons />
      </div>
    </section>
  );
}

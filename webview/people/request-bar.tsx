import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';
import { Button, Icon } from '../controls';
import { post } from '../host';
import { withNames } from '../sentence';
import { BlockButtons } from './block-buttons';

interface Props {
  name: string;
  note: string | undefined;
  onAnswer: () => void;
}

/** An unanswered contact request, with what its sender wrote. */
export function RequestBar({ name, note, onAnswer }: Props): VNode {
  const answer = (accept: boolean) => () => {
    post({ kind: 'answer', accept });
    onAnswer();
  };
  return (
    <section class="banner request" role="group" aria-label={t('Contact request')}>
      <Icon name="person-add" />
      <span>
        {withNames(t('{0} wants to see when you are online.'), name)}
        {note !== undefined && (
          <q class="note" dir="auto">
            {note}
          </q>
        )}
      </span>
      <div class="actions">
        <Button onClick={answer(true)}>{t('Accept')}</Button>
        <Button appearance="secondary" onClick={answer(false)}>
          {t('Refuse')}
        </Button>
        <BlockButtons />
      </div>
    </section>
  );
}

import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';
import { Button } from '../controls';
import { usePane } from '../host';

interface Props {
  text: string;
  /** False while the composer holds an edit, which adding to it would end. */
  mayAdd: boolean;
  onSettled: () => void;
}

/** It stays out of the composer until the user takes it, so that an Enter meant for their own text cannot send it. */
export function AgentDraft({ text, mayAdd, onSettled }: Props): VNode {
  const { post } = usePane();
  function settle(isTaken: boolean): void {
    post({ kind: 'settle-agent-draft', text, isTaken });
    onSettled();
  }
  return (
    <section class="agent-draft" role="group" aria-label={t('Draft from an agent')}>
      <p class="tag" aria-hidden="true">
        {t('Draft from an agent')}
      </p>
      <p class="text" dir="auto" tabIndex={0}>
        {text}
      </p>
      <div class="choices">
        <Button disabled={!mayAdd} onClick={() => settle(true)}>
          {t('Add to Message')}
        </Button>
        <Button appearance="secondary" onClick={() => settle(false)}>
          {t('Discard')}
        </Button>
      </div>
    </section>
  );
}

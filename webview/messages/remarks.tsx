import type { ComponentChildren, VNode } from 'preact';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { Icon } from '../controls';
import { post } from '../host';

function Failure({
  what,
  why,
  children,
}: {
  what: string;
  why: string | undefined;
  children?: ComponentChildren;
}): VNode {
  return (
    <p class="remark failure">
      <Icon name="error" />
      <span>
        {what} <bdi>{why}</bdi> {children}
      </span>
    </p>
  );
}

/** Notes under a message about a delivery, edit, reaction or deletion that did not succeed. */
export function Remarks({ message }: { message: ChatMessage }): VNode {
  const { id, body, status, failure, edited, refusal, retracted, hasUnprovenRetraction } = message;
  const notDeleted = retracted ? t('Deleted only here.') : t('Not deleted.');
  return (
    <>
      {status === 'failed' && (
        <Failure
          what={edited ? t('Your edit was not delivered.') : t('Not delivered.')}
          why={failure}
        >
          {body !== '' && (
            <button class="link" onClick={() => post({ kind: 'retry', id })}>
              {t('Retry')}
            </button>
          )}
        </Failure>
      )}
      {refusal && (
        <Failure
          what={refusal.of === 'retraction' ? notDeleted : t('Your reaction was not delivered.')}
          why={refusal.reason}
        />
      )}
      {hasUnprovenRetraction && !retracted && (
        <p class="remark">
          <Icon name="info" />
          <span>
            {t(
              'Someone with this nickname asked to delete this. The room cannot prove that it was the author.',
            )}
          </span>
        </p>
      )}
    </>
  );
}

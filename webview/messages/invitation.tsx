import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import type { Invitation } from '../../src/model/rooms/room';
import { Button, Icon } from '../controls';
import { post } from '../host';
import { withNames } from '../sentence';

export function InvitationCard({
  message,
  invitation,
}: {
  message: ChatMessage;
  invitation: Invitation;
}): VNode {
  const { id, direction, formAnswer } = message;
  const { room, inviter } = invitation;
  const answer = (accept: boolean) => () => post({ kind: 'invitation', id, accept });
  return (
    <section class="form" role="group" aria-label={t('Invitation')}>
      <p class="subject">
        <Icon name="mail" /> {withNames(t('Invitation to {0}'), room)}
      </p>
      {inviter !== undefined && (
        <p class="hint">
          {withNames(
            t('The room says that it is from {0}.'),
            inviter.split('/')[0] === room ? inviter : (inviter.split('/')[0] ?? ''),
          )}
        </p>
      )}
      {formAnswer && (
        <p class="hint">{formAnswer === 'submit' ? t('Accepted.') : t('Declined.')}</p>
      )}
      {direction === 'in' && !formAnswer && (
        <div class="actions">
          <Button onClick={answer(true)}>{t('Join')}</Button>
          <Button appearance="secondary" onClick={answer(false)}>
            {t('Decline')}
          </Button>
        </div>
      )}
    </section>
  );
}

import type { VNode } from 'preact';
import type { ChatMessage } from '../src/model/chat';
import type { Invitation } from '../src/model/room';
import { Button, Icon } from './controls';
import { post } from './host';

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
    <section class="form" role="group" aria-label="Invitation">
      <p class="subject">
        <Icon name="mail" /> Invitation to <bdi>{room}</bdi>
      </p>
      {inviter !== undefined && (
        <p class="hint">
          The room says that it is from{' '}
          <bdi>{inviter.split('/')[0] === room ? inviter : inviter.split('/')[0]}</bdi>.
        </p>
      )}
      {formAnswer && <p class="hint">{formAnswer === 'submit' ? 'Accepted.' : 'Declined.'}</p>}
      {direction === 'in' && !formAnswer && (
        <div class="actions">
          <Button onClick={answer(true)}>Join</Button>
          <Button appearance="secondary" onClick={answer(false)}>
            Decline
          </Button>
        </div>
      )}
    </section>
  );
}

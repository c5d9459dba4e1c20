import type { VNode } from 'preact';
import { describeUnreadable } from '../../src/model/encryption/encryption';
import { textWithoutLinks } from '../../src/model/files/files';
import { t } from '../../src/model/l10n';
import type { ChatMessage, Retraction } from '../../src/model/messages/chat';
import { InClear } from '../encryption/encryption-tag';
import { Attachments } from '../files/attachment';
import { FormView } from '../forms/form-view';
import { post } from '../host';
import { withNames } from '../sentence';
import { CallCard } from './call';
import { InvitationCard } from './invitation';
import type { NameOf } from './names';
import { Quote } from './quote';
import { Reactions } from './reactions';
import { Remarks } from './remarks';
import { MessageText } from './text';
import type { Times } from './times';
import { Versions } from './versions';

interface Props {
  message: ChatMessage;
  nameOf: NameOf;
  /** The name that replaces "/me". */
  actor: string;
  times: Times;
  /** In a thread's pane, the id of its root. */
  root: string | undefined;
}

function Retracted({ moderator, reason, isKept }: Retraction): VNode {
  return (
    <p class="retracted">
      {moderator === undefined
        ? t('This message was deleted.')
        : moderator
          ? withNames(t('Removed by {0}.'), moderator)
          : t('Removed by a moderator.')}{' '}
      <bdi>{reason}</bdi>
      {isKept && <InClear what={t('The request to remove it was not encrypted')} />}
    </p>
  );
}

export function MessageContent({ message, nameOf, actor, times, root }: Props): VNode {
  const { id, subject, status, form, invitation, reply, reactions, retracted } = message;
  const words = textWithoutLinks(message);
  return (
    <div class="content">
      {retracted && <Retracted {...retracted} />}
      {message.unreadable && (
        <p class="retracted">
          {describeUnreadable(message.unreadable)}{' '}
          {message.unreadable.why === 'failed' && (
            <button class="link" onClick={() => post({ kind: 'reset-encryption' })}>
              {t('Reset Encryption')}
            </button>
          )}
        </p>
      )}
      {reply && <Quote message={message} reply={reply} nameOf={nameOf} root={root} />}
      {subject !== undefined && (
        <p class="subject" dir="auto">
          {subject}
        </p>
      )}
      {message.call ? (
        <CallCard message={message} call={message.call} caller={actor} />
      ) : (
        words !== '' && <MessageText message={{ ...message, body: words }} actor={actor} />
      )}
      <Attachments message={message} />
      {invitation && <InvitationCard message={message} invitation={invitation} />}
      {form && <FormView message={message} form={form} />}
      {(retracted?.isKept ?? message.edited) && <Versions message={message} times={times} />}
      {reactions && <Reactions message={message} reactions={reactions} nameOf={nameOf} />}
      <Remarks message={message} />
      {status === 'pending' && !message.edited && (
        <button
          class="quiet cancel"
          title={t('Do not send this')}
          onClick={() => post({ kind: 'cancel', id })}
        >
          {t('Cancel')}
        </button>
      )}
    </div>
  );
}

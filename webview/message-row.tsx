import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ChatMessage, MessageStatus } from '../src/model/chat';
import type { Face } from '../src/model/panel';
import { Avatar, OccupantAvatar } from './avatar';
import { Icon } from './controls';
import { FormView } from './form-view';
import { post } from './host';
import { InvitationCard } from './invitation';
import { MessageText } from './message-text';
import type { Action } from './state';
import type { Times } from './times';
import { Versions } from './versions';

interface Props {
  message: ChatMessage;
  sender: string;
  /** For someone else in a room. */
  nick: string | undefined;
  face: Face | undefined;
  /** It follows one from the same sender closely enough to go without a heading. */
  continues: boolean;
  times: Times;
  dispatch: (action: Action) => void;
}

const MARKS: Partial<Record<MessageStatus, [icon: string, name: string, meaning: string]>> = {
  pending: ['clockface', 'Pending', 'Waiting to be sent'],
  sent: ['check', 'Sent', 'Sent: your server has it'],
  delivered: ['check-all', 'Delivered', 'Delivered to one of their devices'],
};

const IN_THE_ROOM = ['check', 'Sent', 'Sent: the room has it'] as const;

/** A thread's id means nothing to a person, but its start tells one thread from another. */
export function threadName(thread: string): string {
  return thread.length > 20 ? thread.slice(0, 8) : thread;
}

/** A row is drawn again only when something about it has changed. */
export function MessageRow(props: Props): VNode {
  return useMemo(() => drawRow(props), Object.values(props));
}

function drawRow({ message, sender, nick, face, continues, times, dispatch }: Props): VNode {
  const { id, body, subject, sentAt, status, type, thread, parentThread, form, invitation } =
    message;
  const own = message.direction === 'out';
  const isInRoom = type === 'groupchat' && status === 'sent';
  const mark = own ? (isInRoom ? IN_THE_ROOM : MARKS[status]) : undefined;
  return (
    <article
      class={`message ${status} ${type} ${continues ? 'continues' : ''} ${message.mentionsMe ? 'for-me' : ''}`}
      data-id={id}
      tabIndex={-1}
    >
      {!continues &&
        (nick === undefined ? (
          <Avatar face={face} own={own} />
        ) : (
          <OccupantAvatar nick={nick} face={face} />
        ))}
      <div class="heading">
        <bdi
          class="sender"
          onClick={nick === undefined ? undefined : () => post({ kind: 'occupant', nick })}
        >
          {sender}
        </bdi>{' '}
        <time dateTime={new Date(sentAt).toISOString()} title={times.full(sentAt)}>
          {times.clock(sentAt)}
        </time>
        {type === 'headline' && (
          <span class="tag">
            <Icon name="megaphone" /> Alert
          </span>
        )}
        {!continues && thread !== undefined && type !== 'headline' && (
          <button
            class="tag quiet"
            title="Reply in this thread"
            onClick={() => dispatch({ kind: 'aim', aim: { kind: 'thread', message } })}
          >
            <Icon name="git-branch" /> Thread <bdi>{threadName(thread)}</bdi>
            {parentThread !== undefined && (
              <>
                , from <bdi>{threadName(parentThread)}</bdi>
              </>
            )}
          </button>
        )}
      </div>
      <div class="content">
        {subject !== undefined && (
          <p class="subject" dir="auto">
            {subject}
          </p>
        )}
        {body !== '' && <MessageText body={body} rich={message.rich} mentions={message.mentions} />}
        {invitation && <InvitationCard message={message} invitation={invitation} />}
        {form && <FormView message={message} form={form} />}
        {message.edited && <Versions message={message} times={times} />}
        {status === 'pending' && !message.edited && (
          <button
            class="quiet cancel"
            title="Do not send this"
            onClick={() => post({ kind: 'cancel', id })}
          >
            Cancel
          </button>
        )}
        {status === 'failed' && (
          <p class="failure">
            <Icon name="error" /> Not delivered. <bdi>{message.failure}</bdi>{' '}
            {body !== '' && (
              <button class="link" onClick={() => post({ kind: 'retry', id })}>
                Retry
              </button>
            )}
          </p>
        )}
      </div>
      {mark && (
        <span class="mark" role="img" aria-label={mark[1]} title={mark[2]}>
          <Icon name={mark[0]} />
        </span>
      )}
    </article>
  );
}

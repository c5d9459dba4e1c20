import type { VNode } from 'preact';
import type { ChatMessage, MessageStatus } from '../src/model/chat';
import { Avatar } from './avatar';
import { Icon } from './controls';
import { FormView } from './form-view';
import { post } from './host';
import { MessageText } from './message-text';
import type { Action, State } from './state';
import type { Times } from './times';
import { Versions } from './versions';

interface Props {
  message: ChatMessage;
  sender: string;
  faces: State['faces'];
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

/** A thread's id means nothing to a person, but its start tells one thread from another. */
export function threadName(thread: string): string {
  return thread.length > 20 ? thread.slice(0, 8) : thread;
}

export function MessageRow({ message, sender, faces, continues, times, dispatch }: Props): VNode {
  const { id, body, subject, sentAt, status, type, thread, parentThread, form } = message;
  const own = message.direction === 'out';
  const mark = own ? MARKS[status] : undefined;
  return (
    <article
      class={`message ${status} ${type} ${continues ? 'continues' : ''}`}
      data-id={id}
      tabIndex={-1}
    >
      {!continues && <Avatar faces={faces} own={own} />}
      <div class="heading">
        <bdi class="sender">{sender}</bdi>{' '}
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
        {body !== '' && <MessageText body={body} rich={message.rich} />}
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

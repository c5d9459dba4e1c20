import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ChatMessage } from '../src/model/chat';
import { Avatar } from './avatar';
import { Icon } from './controls';
import { splitLinks } from './links';
import type { Times } from './times';

interface Props {
  message: ChatMessage;
  sender: string;
  /** It follows one from the same sender closely enough to go without a heading. */
  continues: boolean;
  times: Times;
}

export function MessageRow({ message, sender, continues, times }: Props): VNode {
  const { id, body, subject, sentAt, status, direction } = message;
  const pieces = useMemo(() => splitLinks(body), [body]);
  return (
    <article class={`message ${status} ${continues ? 'continues' : ''}`} data-id={id} tabIndex={-1}>
      {!continues && (
        <Avatar name={direction === 'out' ? message.from : sender} own={direction === 'out'} />
      )}
      <div class="heading">
        <bdi class="sender">{sender}</bdi>{' '}
        <time dateTime={new Date(sentAt).toISOString()} title={times.full(sentAt)}>
          {times.clock(sentAt)}
        </time>
      </div>
      <div class="content">
        {subject !== undefined && (
          <p class="subject" dir="auto">
            {subject}
          </p>
        )}
        <p class="body" dir="auto">
          {pieces.map(({ text, href }) => (href === undefined ? text : <a href={href}>{text}</a>))}
        </p>
        {status === 'failed' && (
          <p class="failure">
            <Icon name="error" /> Not delivered. <bdi>{message.failure}</bdi>
          </p>
        )}
      </div>
      {status === 'pending' && (
        <span class="mark" role="img" aria-label="Pending" title="Waiting to be sent">
          <Icon name="clockface" />
        </span>
      )}
    </article>
  );
}

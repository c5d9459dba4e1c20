/** What a message in the conversation shows of its thread. */
import type { VNode } from 'preact';
import { formatList, t } from '../../src/model/l10n';
import type { ThreadSummary } from '../../src/model/messages/chat';
import type { AvatarLook } from '../../src/model/panel/panel';
import { splitOccupant } from '../../src/model/rooms/room';
import { Icon } from '../controls';
import { post } from '../host';
import type { NameOf } from '../messages/names';
import { dayOf, type Times } from '../messages/times';
import { Avatar, OccupantAvatar } from '../people/avatar';

export function describeReplies(count: number): string {
  return count === 1 ? t('1 reply') : t('{0} replies', count);
}

/** The avatar of a sender in this conversation, and whether that is the user. */
export type AvatarOf = (from: string) => { avatar: AvatarLook | undefined; own: boolean };

interface Props {
  id: string;
  replies: ThreadSummary;
  isInRoom: boolean;
  nameOf: NameOf;
  avatarOf: AvatarOf;
  times: Times;
}

export function Replies({ id, replies, isInRoom, nameOf, avatarOf, times }: Props): VNode {
  const { count, unread, people, lastAt, isResolved } = replies;
  const verdict = isResolved ? t('Resolved') : '';
  const news = unread === 0 ? '' : unread === 1 ? t('1 new') : t('{0} new', unread);
  const names = formatList(people.map(nameOf));
  return (
    <button
      class="replies"
      title={names}
      aria-label={[describeReplies(count), verdict, news, names].filter(Boolean).join(', ')}
      onClick={() => post({ kind: 'open-thread', id })}
    >
      <span class="faces">
        {people.map((from) => {
          const nick = isInRoom ? splitOccupant(from)[1] : undefined;
          const { avatar, own } = avatarOf(from);
          return nick === undefined ? (
            <Avatar key={from} avatar={avatar} own={own} />
          ) : (
            <OccupantAvatar key={from} nick={nick} avatar={avatar} />
          );
        })}
      </span>
      <span class="total">{describeReplies(count)}</span>
      {verdict && (
        <span class="verdict">
          <Icon name="check" /> {verdict}
        </span>
      )}
      {news && <span class="badge">{news}</span>}
      <time title={times.full(lastAt)}>
        {dayOf(lastAt) === dayOf(Date.now()) ? times.clock(lastAt) : times.day(lastAt)}
      </time>
    </button>
  );
}

export function InThread({ root }: { root: string }): VNode {
  return (
    <button
      class="tag quiet"
      title={t('Open the thread')}
      onClick={() => post({ kind: 'open-thread', id: root })}
    >
      <Icon name="comment-discussion" /> {t('In a thread')}
    </button>
  );
}

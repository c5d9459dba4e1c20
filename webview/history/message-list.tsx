import { Fragment, type RefObject, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeUnreadable } from '../../src/model/encryption/encryption';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { splitOccupant } from '../../src/model/rooms/room';
import { Icon } from '../controls';
import { haveSameProtection } from '../encryption/encryption-tag';
import { placeSwitches, Switched } from '../encryption/switches';
import { namesIn } from '../messages/names';
import { MessageRow } from '../messages/row';
import { dayOf, timesIn } from '../messages/times';
import { RoomNotes } from '../rooms/room-notes';
import { withNames } from '../sentence';
import { ownNameIn, type Action, type State } from '../state';
import { describeReplies, type AvatarOf } from '../threads/thread-links';
import { moveFocus } from './scrolling';
import { useScrolling } from './use-scrolling';

const GROUP_MS = 5 * 60 * 1000;

interface Props {
  list: RefObject<HTMLDivElement | null>;
  state: State;
  dispatch: (action: Action) => void;
}

/** All of the user's own thread replies to them, so there only a mention stands out. */
function isForMe({ mentionsMe = false, inThreadOf, mentions }: ChatMessage): boolean {
  return mentionsMe && (inThreadOf === undefined || mentions !== undefined);
}

export function MessageList({ list, state, dispatch }: Props): VNode {
  const { page, firstUnread, started, locale, avatars, occupantAvatars, syncing, thread } = state;
  const { notes } = state.roomPeople;
  const room = state.header?.room;
  const name = state.header?.name ?? '';
  const nameOf = useMemo(() => namesIn(state), [state.account, name, state.names]);
  const avatarOf = useMemo<AvatarOf>(
    () => (from) => {
      const own = from === state.account;
      const nick = room && splitOccupant(from)[1];
      return {
        own,
        avatar: nick === undefined ? avatars?.[own ? 'own' : 'theirs'] : occupantAvatars.get(nick),
      };
    },
    [avatars, occupantAvatars, room !== undefined],
  );
  const switches = useMemo(() => placeSwitches(state.switches, page), [state.switches, page]);
  const mayRemoveOthers = room?.mayRemoveMessages ?? false;
  const isEncrypted = state.header?.isEncrypted ?? false;
  const ownName = ownNameIn(state);
  const editing = state.target?.kind === 'edit' ? state.target.message.id : undefined;
  const times = useMemo(() => timesIn(locale), [locale]);
  const onScroll = useScrolling(list, state, dispatch);

  function notesBetween(
    after: ChatMessage | undefined,
    before: ChatMessage | undefined,
  ): VNode | undefined {
    if (!started || (after ? !before && page.hasNewer : page.hasOlder)) return undefined;
    const [from, to] = [after?.sentAt ?? 0, before?.sentAt ?? Infinity];
    const between = notes.filter(({ at }) => at > from && at <= to);
    const switched = switches.get(after?.id) ?? [];
    const count = after?.id === thread ? after?.replies?.count : undefined;
    if (between.length + switched.length === 0 && count === undefined) return undefined;
    return (
      <>
        {count !== undefined && <p class="divider count">{describeReplies(count)}</p>}
        {between.length > 0 && <RoomNotes notes={between} />}
        <Switched switches={switched} />
      </>
    );
  }

  function row(message: ChatMessage, previous: ChatMessage | undefined): VNode {
    if (message.unreadable?.why === 'earlier') {
      return (
        <p key={message.id} class="beginning">
          <Icon name="lock" /> {describeUnreadable(message.unreadable)}
        </p>
      );
    }
    const newDay =
      !previous ||
      previous.unreadable?.why === 'earlier' ||
      dayOf(previous.sentAt) !== dayOf(message.sentAt);
    // A thread does not show the quote of its root.
    const hasQuote =
      message.reply && (thread === undefined || message.reply.target !== message.thread);
    const isFirstUnread = message.id === firstUnread;
    const roomNotes = notesBetween(previous, message);
    const continues =
      !roomNotes &&
      !hasQuote &&
      !previous?.replies &&
      !newDay &&
      !isFirstUnread &&
      !(previous.call ?? message.call) &&
      previous.from === message.from &&
      previous.thread === message.thread &&
      previous.isFolded === message.isFolded &&
      haveSameProtection(previous, message) &&
      (!isEncrypted || !(previous.unreadable ?? previous.retracted)) &&
      ![previous.type, message.type].includes('headline') &&
      Math.abs(message.sentAt - previous.sentAt) < GROUP_MS;
    const own = message.direction === 'out';
    const nick = message.type === 'groupchat' ? splitOccupant(message.from)[1] : undefined;
    return (
      <Fragment key={message.id}>
        {roomNotes}
        {newDay && <h2 class="divider">{times.day(message.sentAt)}</h2>}
        {isFirstUnread && <h2 class="divider unread">{t('New messages')}</h2>}
        <MessageRow
          message={message}
          nameOf={nameOf}
          ownName={ownName}
          isMarked={message.id === state.marked}
          isEncrypted={isEncrypted}
          isHighlighted={isForMe(message) || state.highlighted.has(message.id)}
          thread={thread}
          avatarOf={message.replies && avatarOf}
          mayRemoveOthers={mayRemoveOthers}
          isSaved={state.saved.has(message.id)}
          isBeingEdited={message.id === editing}
          nick={nick}
          avatar={
            nick === undefined ? avatars?.[own ? 'own' : 'theirs'] : occupantAvatars.get(nick)
          }
          continues={continues}
          times={times}
          dispatch={dispatch}
        />
      </Fragment>
    );
  }
  const rows = useMemo(
    () => page.messages.map((message, index) => row(message, page.messages[index - 1])),
    [
      page.messages,
      firstUnread,
      nameOf,
      ownName,
      state.marked,
      state.highlighted,
      state.saved,
      editing,
      isEncrypted,
      mayRemoveOthers,
      avatars,
      occupantAvatars,
      notes,
      switches.size > 0 && switches,
      times,
      dayOf(Date.now()),
    ],
  );

  const onKeyDown = (event: KeyboardEvent): void => {
    const plain = !event.ctrlKey && !event.metaKey && !event.altKey && !event.shiftKey;
    const inForm = (event.target as Element).closest('.form') !== null;
    if (plain && !inForm && list.current && moveFocus(list.current, event.key))
      event.preventDefault();
  };

  // A live log would read out each page of old history, so new messages have their own live region.
  return (
    <div
      ref={list}
      class="log"
      role="log"
      aria-live="off"
      aria-label={thread === undefined ? t('Conversation') : t('Replies')}
      tabIndex={0}
      data-has-newer={page.hasNewer ? '' : undefined}
      onScroll={onScroll}
      onKeyDown={onKeyDown}
    >
      {started && !page.hasOlder && thread === undefined && (
        <p class="beginning">
          {syncing
            ? room
              ? t('Earlier messages are fetched once you are in the room.')
              : t('Fetching earlier messages…')
            : room
              ? withNames(t('This is the start of {0}.'), name)
              : withNames(t('This is the start of your conversation with {0}.'), name)}
        </p>
      )}
      {rows}
      {notesBetween(page.messages.at(-1), undefined)}
    </div>
  );
}

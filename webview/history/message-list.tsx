import { Fragment, type RefObject, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeUnreadable } from '../../src/model/encryption/encryption';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { splitOccupant } from '../../src/model/rooms/room';
import { Icon } from '../controls';
import { haveSameProtection } from '../encryption/encryption-tag';
import { namesIn } from '../messages/names';
import { MessageRow } from '../messages/row';
import { dayOf, timesIn } from '../messages/times';
import { RoomNotes } from '../rooms/room-notes';
import { withNames } from '../sentence';
import { ownNameIn, type Action, type State } from '../state';
import { moveFocus } from './scrolling';
import { useScrolling } from './use-scrolling';

const GROUP_MS = 5 * 60 * 1000;

interface Props {
  list: RefObject<HTMLDivElement | null>;
  state: State;
  dispatch: (action: Action) => void;
}

export function MessageList({ list, state, dispatch }: Props): VNode {
  const { page, firstUnread, started, locale, avatars, occupantAvatars, syncing } = state;
  const { notes } = state.roomPeople;
  const room = state.header?.room;
  const name = state.header?.name ?? '';
  const nameOf = useMemo(() => namesIn(state.account, name), [state.account, name]);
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
    if (after ? !before && page.hasNewer : page.hasOlder) return undefined;
    const [from, to] = [after?.sentAt ?? 0, before?.sentAt ?? Infinity];
    const between = notes.filter(({ at }) => at > from && at <= to);
    return between.length > 0 ? <RoomNotes notes={between} /> : undefined;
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
    const isFirstUnread = message.id === firstUnread;
    const roomNotes = notesBetween(previous, message);
    const continues =
      !roomNotes &&
      !message.reply &&
      !newDay &&
      !isFirstUnread &&
      !(previous.call ?? message.call) &&
      previous.from === message.from &&
      previous.thread === message.thread &&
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
          isHighlighted={message.mentionsMe ?? state.highlighted.has(message.id)}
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
      aria-label={t('Conversation')}
      tabIndex={0}
      data-has-newer={page.hasNewer ? '' : undefined}
      onScroll={onScroll}
      onKeyDown={onKeyDown}
    >
      {started && !page.hasOlder && (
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

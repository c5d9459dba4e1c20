import { Fragment, type RefObject, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ChatMessage } from '../src/model/chat';
import { MessageRow } from './message-row';
import { moveFocus } from './scrolling';
import type { Action, State } from './state';
import { dayOf, timesIn } from './times';
import { useScrolling } from './use-scrolling';

const GROUP_MS = 5 * 60 * 1000;

interface Props {
  list: RefObject<HTMLDivElement | null>;
  state: State;
  dispatch: (action: Action) => void;
}

export function MessageList({ list, state, dispatch }: Props): VNode {
  const { page, firstUnread, started, locale, faces, syncing } = state;
  const name = state.header?.name ?? '';
  const times = useMemo(() => timesIn(locale), [locale]);
  const onScroll = useScrolling(list, state, dispatch);

  function row(message: ChatMessage, previous: ChatMessage | undefined): VNode {
    const newDay = !previous || dayOf(previous.sentAt) !== dayOf(message.sentAt);
    const isFirstUnread = message.id === firstUnread;
    const continues =
      !newDay &&
      !isFirstUnread &&
      previous.from === message.from &&
      previous.thread === message.thread &&
      ![previous.type, message.type].includes('headline') &&
      Math.abs(message.sentAt - previous.sentAt) < GROUP_MS;
    const sender = message.direction === 'out' ? 'You' : name;
    return (
      <Fragment key={message.id}>
        {newDay && <h2 class="divider">{times.day(message.sentAt)}</h2>}
        {isFirstUnread && <h2 class="divider unread">New messages</h2>}
        <MessageRow
          message={message}
          sender={sender}
          faces={faces}
          continues={continues}
          times={times}
          dispatch={dispatch}
        />
      </Fragment>
    );
  }
  const rows = useMemo(
    () => page.messages.map((message, index) => row(message, page.messages[index - 1])),
    [page.messages, firstUnread, name, faces, times, dayOf(Date.now())],
  );

  const onKeyDown = (event: KeyboardEvent): void => {
    const plain = !event.ctrlKey && !event.metaKey && !event.altKey && !event.shiftKey;
    const inForm = (event.target as Element).closest('.form') !== null;
    if (plain && !inForm && list.current && moveFocus(list.current, event.key))
      event.preventDefault();
  };

  // A live log would read out each page of old history, so arrivals have a region of their own.
  return (
    <div
      ref={list}
      class="log"
      role="log"
      aria-live="off"
      aria-label="Conversation"
      tabIndex={0}
      data-has-newer={page.hasNewer ? '' : undefined}
      onScroll={onScroll}
      onKeyDown={onKeyDown}
    >
      {started && !page.hasOlder && (
        <p class="beginning">
          {syncing ? (
            'Fetching earlier messages…'
          ) : (
            <>
              This is the start of your conversation with <bdi>{name}</bdi>.
            </>
          )}
        </p>
      )}
      {rows}
    </div>
  );
}

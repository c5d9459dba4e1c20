import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { ChatMessage } from '../../src/model/messages/chat';
import { post } from '../host';
import type { Action, State } from '../state';
import { distanceFromEnd, findAnchor, lastVisibleId, restoreAnchor, rowOf } from './scrolling';

/** The next page is asked for when an end is this near, in pixels. */
const LOAD_WITHIN = 600;
const END_SLACK = 4;

/** Holds the view still, follows new messages, asks for pages, and reports what has been seen. */
export function useScrolling(
  ref: RefObject<HTMLElement | null>,
  state: State,
  dispatch: (action: Action) => void,
): () => void {
  const memory = useRef({
    generation: 0,
    asked: '',
    /** Those reported as seen. Their order is no guide: the server's times replace this computer's. */
    seen: new WeakSet<ChatMessage>(),
    atEnd: true,
    height: 0,
    top: 0,
  }).current;
  const latest = useRef(state);
  latest.current = state;

  // Read while rendering, which is before the rows change.
  const list = ref.current;
  const anchor = list && findAnchor(list);
  if (list) noteEnd(list);

  function noteEnd(element: HTMLElement): void {
    // When the box itself has changed size, that is no sign that the user left the end.
    if (element.clientHeight !== memory.height) return;
    // Nor is a row that has grown by itself, as when its quote or its picture comes.
    const hasStayed = memory.atEnd && element.scrollTop >= memory.top;
    const isThere = hasStayed || distanceFromEnd(element) <= END_SLACK;
    memory.atEnd = isThere && !element.hasAttribute('data-has-newer');
    memory.top = element.scrollTop;
  }

  function look(): void {
    const element = ref.current;
    const { page, inView, started } = latest.current;
    // A hidden panel has no height.
    if (!element || !started || element.clientHeight === 0) return;
    noteEnd(element);
    dispatch({ kind: 'scrolled', following: memory.atEnd });

    const ask = (kind: 'older' | 'newer', from: string | undefined): void => {
      if (from === undefined || memory.asked === kind + from) return;
      memory.asked = kind + from;
      post({ kind, from });
    };
    if (page.hasOlder && element.scrollTop < LOAD_WITHIN) ask('older', page.messages[0]?.id);
    else if (page.hasNewer && distanceFromEnd(element) < LOAD_WITHIN)
      ask('newer', page.messages.at(-1)?.id);
    else memory.asked = '';

    const id = lastVisibleId(element);
    const upTo = page.messages.findIndex((message) => message.id === id);
    const unread = page.messages.slice(0, upTo + 1).filter((message) => message.unread);
    const last = unread.at(-1);
    if (!inView) memory.seen = new WeakSet();
    else if (last && unread.some((message) => !memory.seen.has(message))) {
      for (const message of unread) memory.seen.add(message);
      post({ kind: 'seen', id: last.id });
    }
  }

  /** Goes to the end, but never so far that what the user has yet to read scrolls away. */
  function follow(element: HTMLElement, unread: string | undefined): void {
    element.scrollTop = element.scrollHeight;
    const row = rowOf(element, unread);
    const above = row
      ? element.getBoundingClientRect().top + 64 - row.getBoundingClientRect().top
      : 0;
    memory.top = element.scrollTop;
    if (above > 0) element.scrollTop -= above;
    if (above > END_SLACK) memory.atEnd = false;
  }

  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const { generation, openAt, missed, firstUnread } = state;
    if (memory.generation !== generation) {
      memory.generation = generation;
      follow(element, openAt);
      if (openAt !== undefined && openAt === state.marked && !state.isFinding)
        rowOf(element, openAt)?.focus({ preventScroll: true });
    } else if (memory.atEnd) {
      follow(element, missed ? firstUnread : undefined);
    } else if (anchor) {
      restoreAnchor(element, anchor);
    }
    if (element.clientHeight > 0) memory.height = element.clientHeight;
    look();
  }, [state.page, state.generation, state.firstUnread, state.inView, state.roomPeople.notes]);

  useEffect(() => {
    const element = ref.current as HTMLElement;
    const observer = new ResizeObserver(() => {
      const { missed, firstUnread } = latest.current;
      if (memory.atEnd) follow(element, missed ? firstUnread : undefined);
      if (element.clientHeight > 0) memory.height = element.clientHeight;
      look();
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  return look;
}

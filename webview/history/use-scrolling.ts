import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { ChatMessage } from '../../src/model/messages/chat';
import type { Anchor } from '../../src/model/panel/panel';
import { usePane } from '../host';
import { isNew, type Action, type State } from '../state';
import { distanceFromEnd, findAnchor, lastVisibleId, restoreAnchor, rowOf } from './scrolling';

/** The next page is asked for when an end is this near, in pixels. */
const LOAD_WITHIN = 600;
const END_SLACK = 4;
/** How much stays in view above the first unread message. */
const CONTEXT_PX = 64;
/** As many as a tall panel shows at its end. */
const WATCHED_ROWS = 50;
const PLACE_GAP_MS = 150;

/** Keeps the scroll position, follows new messages, requests pages, and reports what has been seen. */
export function useScrolling(
  ref: RefObject<HTMLElement | null>,
  state: State,
  dispatch: (action: Action) => void,
): () => void {
  const { post } = usePane();
  const scroll = useRef({
    generation: 0,
    asked: '',
    /** The messages reported as seen. A set, since their order changes when the server's times arrive. */
    seen: new WeakSet<ChatMessage>(),
    atEnd: true,
    height: 0,
    top: 0,
    /** Where the user is, for when they come back. The timer is set while the host has yet to be told. */
    place: undefined as Anchor | undefined,
    placeTimer: undefined as number | undefined,
  }).current;
  const latest = useRef(state);
  latest.current = state;

  // Measured while rendering, before the rows change in the DOM.
  const list = ref.current;
  const anchor = list && findAnchor(list);
  if (list) noteEnd(list);

  function noteEnd(element: HTMLElement): void {
    // A resize of the list does not mean that the user scrolled away from the end.
    if (element.clientHeight !== scroll.height) return;
    // Nor does a row that has grown, as when its quote or its picture loads.
    const hasStayed = scroll.atEnd && element.scrollTop >= scroll.top;
    const isThere = hasStayed || distanceFromEnd(element) <= END_SLACK;
    scroll.atEnd = isThere && !element.hasAttribute('data-has-newer');
    scroll.top = element.scrollTop;
  }

  function postPlace(): void {
    if (scroll.placeTimer === undefined) return;
    clearTimeout(scroll.placeTimer);
    scroll.placeTimer = undefined;
    post({ kind: 'place', anchor: scroll.place });
  }

  function notePlace(place: Anchor | undefined): void {
    if (place?.id === scroll.place?.id && place?.offset === scroll.place?.offset) return;
    scroll.place = place;
    scroll.placeTimer ??= window.setTimeout(postPlace, PLACE_GAP_MS);
  }

  useLayoutEffect(() => postPlace, []);

  function update(): void {
    const element = ref.current;
    const { page, inView, started, keepsUnread, openAt, marked, thread } = latest.current;
    // A hidden panel has no height.
    if (!element || !started || element.clientHeight === 0) return;
    noteEnd(element);
    dispatch({ kind: 'scrolled', following: scroll.atEnd });
    notePlace(scroll.atEnd ? undefined : findAnchor(element));

    const ask = (kind: 'older' | 'newer', from: string | undefined): void => {
      if (from === undefined || scroll.asked === kind + from) return;
      scroll.asked = kind + from;
      post({ kind, from });
    };
    if (page.hasOlder && element.scrollTop < LOAD_WITHIN) ask('older', page.messages[0]?.id);
    else if (page.hasNewer && distanceFromEnd(element) < LOAD_WITHIN)
      ask('newer', page.messages.at(-1)?.id);
    else scroll.asked = '';

    const id = lastVisibleId(element);
    const upTo = page.messages.findIndex((message) => message.id === id);
    const hasJumped = marked !== undefined && openAt === marked && thread === undefined;
    const top = hasJumped ? findAnchor(element)?.id : undefined;
    const from = Math.max(
      0,
      page.messages.findIndex((message) => message.id === top),
    );
    const unread = page.messages.slice(from, upTo + 1).filter(isNew);
    const last = unread.at(-1);
    if (!inView || keepsUnread) scroll.seen = new WeakSet();
    else if (last && unread.some((message) => !scroll.seen.has(message))) {
      for (const message of unread) scroll.seen.add(message);
      post({
        kind: 'seen',
        id: last.id,
        only: hasJumped ? unread.map((one) => one.id) : undefined,
      });
    }
  }

  /** Scrolls to the end, but never so far that the first unread message leaves the view. */
  function follow(element: HTMLElement, unread: string | undefined): void {
    element.scrollTop = element.scrollHeight;
    const row = rowOf(element, unread);
    const { top, height } = element.getBoundingClientRect();
    const context = Math.min(CONTEXT_PX, height / 3);
    const above = row ? top + context - row.getBoundingClientRect().top : 0;
    scroll.top = element.scrollTop;
    if (above > 0) element.scrollTop -= above;
    if (above > END_SLACK) scroll.atEnd = false;
  }

  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const { generation, openAt, missed, firstUnread } = state;
    if (scroll.generation !== generation) {
      scroll.generation = generation;
      follow(element, state.anchor ? undefined : openAt);
      if (state.anchor) {
        restoreAnchor(element, (scroll.place = state.anchor));
        scroll.atEnd = false;
      }
      if (openAt !== undefined && openAt === state.marked && !state.isFinding)
        rowOf(element, openAt)?.focus({ preventScroll: true });
    } else if (scroll.atEnd) {
      follow(element, missed ? firstUnread : undefined);
    } else if (anchor) {
      restoreAnchor(element, anchor);
    }
    if (element.clientHeight > 0) scroll.height = element.clientHeight;
    update();
  }, [
    state.page,
    state.generation,
    state.firstUnread,
    state.inView,
    state.keepsUnread,
    state.roomPeople.notes,
  ]);

  // Rows are watched too: one may grow by itself, as when a pending message gets its Cancel button.
  useEffect(() => {
    const element = ref.current as HTMLElement;
    const observer = new ResizeObserver(() => {
      const { missed, firstUnread } = latest.current;
      if (scroll.atEnd) follow(element, missed ? firstUnread : undefined);
      if (element.clientHeight > 0) scroll.height = element.clientHeight;
      update();
    });
    for (const one of [element, ...[...element.children].slice(-WATCHED_ROWS)])
      observer.observe(one);
    return () => observer.disconnect();
  }, [state.page.messages.at(-1)?.id]);

  return update;
}

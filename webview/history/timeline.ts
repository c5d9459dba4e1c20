import { LIMITS } from '../../src/model/limits';
import { byPosition, type ChatMessage } from '../../src/model/messages/chat';
import type { Page } from '../../src/model/panel/panel';

/**
 * The panel holds a window of the conversation that slides as the user scrolls. Unlike in a virtual list,
 * the rows stay in the DOM, so selection, focus and screen readers work as on any page.
 */
export const EMPTY: Page = { messages: [], hasOlder: false, hasNewer: false };

/** More messages than any screen shows. */
const FULL = 50;

type End = 'older' | 'newer';

function trimmed(page: Page, from: End): Page {
  const extra = page.messages.length - LIMITS.panelMessages;
  if (extra <= 0) return page;
  return from === 'older'
    ? { ...page, messages: page.messages.slice(extra), hasOlder: true }
    : { ...page, messages: page.messages.slice(0, -extra), hasNewer: true };
}

function merged(held: ChatMessage[], more: ChatMessage[]): ChatMessage[] {
  const byId = new Map([...held, ...more].map((message) => [message.id, message]));
  return [...byId.values()].sort(byPosition);
}

/** Adds a page at one end, unless that end has moved since it was asked for. */
export function extended(
  page: Page,
  {
    kind,
    from,
    messages,
    more,
  }: { kind: End; from: string; messages: ChatMessage[]; more: boolean },
): Page {
  if (page.messages.at(kind === 'older' ? 0 : -1)?.id !== from) return page;
  const longer = { ...page, messages: merged(page.messages, messages) };
  return kind === 'older'
    ? trimmed({ ...longer, hasOlder: more }, 'newer')
    : trimmed({ ...longer, hasNewer: more }, 'older');
}

/** Merges in the new and changed messages that fall inside the window. */
export function changed(page: Page, messages: ChatMessage[], following: boolean): Page {
  const first = page.messages[0]?.position ?? '';
  const last = page.messages.at(-1)?.position ?? '';
  const held = new Set(page.messages.map(({ id }) => id));
  // History that a sync adds above a full window waits until the user scrolls to it.
  const isOlder = ({ id, position }: ChatMessage): boolean => position < first && !held.has(id);
  const hasOlder = page.hasOlder || (held.size >= FULL && messages.some(isOlder));
  const isInside = (message: ChatMessage): boolean =>
    !(hasOlder && isOlder(message)) && (message.position <= last || !page.hasNewer);
  const touched = new Set(messages.map(({ id }) => id));
  const others = page.messages.filter(({ id }) => !touched.has(id));
  const all = merged(others, messages.filter(isInside));
  return trimmed({ ...page, hasOlder, messages: all }, following ? 'older' : 'newer');
}

/** Replaces the newest part of the window. If `newest` does not overlap it, scrolling fetches the rest. */
export function refreshed(page: Page, newest: Page, following: boolean): Page {
  const from = newest.hasOlder ? (newest.messages[0]?.position ?? '') : '';
  const older = page.messages.filter(({ position }) => position < from);
  if (older.length === 0) return newest;
  if (older.length === page.messages.length) return { ...page, hasNewer: true };
  const messages = merged(older, newest.messages);
  return trimmed({ ...page, messages, hasNewer: false }, following ? 'older' : 'newer');
}

/**
 * Which threads the editor gets next. It builds a widget for each, folded or not, and a text editor for each
 * that takes replies, so all at once would freeze the window.
 */
import type { Lines } from '../../code/finding/follow';

const AT_ONCE = 4;
/** A thread this many lines out of view is ready for a reply by the time that it is scrolled to. */
const MARGIN = 10;

/** Infinite if nothing of the file is in view. */
function distance({ end }: Lines, views: Lines[]): number {
  return Math.min(...views.map((view) => Math.max(view.start - end, end - view.end, 0)));
}

export function isNear(thread: Lines, views: Lines[]): boolean {
  return distance(thread, views) <= MARGIN;
}

/** The few that are nearest to what is in view. */
export function nextFew<Thread extends Lines>(missing: Thread[], views: Lines[]): Thread[] {
  if (views.length === 0) return [];
  return missing.toSorted((a, b) => distance(a, views) - distance(b, views)).slice(0, AT_ONCE);
}

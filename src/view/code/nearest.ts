import type { Lines } from '../../code/finding/follow';

/** The thread that is nearest to what is in view. None if nothing of the file is. */
export function nearest<Thread extends Lines>(
  threads: Thread[],
  views: Lines[],
): Thread | undefined {
  const distance = ({ end }: Lines): number =>
    Math.min(...views.map((view) => Math.max(view.start - end, end - view.end, 0)));
  return views.length === 0 ? undefined : threads.toSorted((a, b) => distance(a) - distance(b))[0];
}

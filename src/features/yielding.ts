import { setImmediate } from 'node:timers/promises';

/** Other extensions share the thread. */
const YIELD_AFTER_MS = 1;

/** Calls `work` for each item, and yields to the event loop whenever that has taken a while. */
export async function forEachYielding<Item>(
  items: Iterable<Item>,
  work: (item: Item) => void,
): Promise<void> {
  let since = performance.now();
  for (const item of items) {
    if (performance.now() - since >= YIELD_AFTER_MS) {
      await setImmediate();
      since = performance.now();
    }
    work(item);
  }
}

import { setImmediate } from 'node:timers/promises';

/** Other extensions share the thread. */
const SLICE_MS = 1;

/** Goes through the items, and lets the event loop turn whenever that has taken a while. */
export async function inSlices<Item>(
  items: Iterable<Item>,
  work: (item: Item) => void,
): Promise<void> {
  let since = performance.now();
  for (const item of items) {
    if (performance.now() - since >= SLICE_MS) {
      await setImmediate();
      since = performance.now();
    }
    work(item);
  }
}

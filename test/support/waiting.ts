import { expect } from 'vitest';
import { pauseSince } from '../../scripts/lib/until.mjs';

/** Waits until what `read` gives passes the matcher that follows. */
export function eventually(read, timeout = 20_000) {
  let began;
  const again = async () => {
    if (began) await pauseSince(began);
    began ??= Date.now();
    return read();
  };
  return expect.poll(again, { timeout, interval: 1 });
}

import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Waits until `condition` gives something truthy, and returns that.
 * @template T
 * @param {() => T | Promise<T>} condition An error from it ends the wait.
 * @param {string | (() => string)} what Completes "Timed out waiting for …".
 * @returns {Promise<NonNullable<T>>}
 */
export async function until(condition, what, timeout = 30_000) {
  const deadline = Date.now() + timeout;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) {
      throw new Error(`Timed out waiting for ${typeof what === 'string' ? what : what()}`);
    }
    await sleep(20);
  }
}

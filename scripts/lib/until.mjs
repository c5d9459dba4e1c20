import { setTimeout as sleep } from 'node:timers/promises';

/**
 * The pause between two looks. It grows with the wait, so that a short wait ends promptly, and a long one
 * does not take the processor from what it is waiting for.
 * @param {number} began
 */
export const pauseSince = (began) => sleep(Math.min(5 + (Date.now() - began) / 8, 250));

/**
 * Waits until `condition` gives something truthy, and returns that.
 * @template T
 * @param {() => T | Promise<T>} condition An error from it ends the wait.
 * @param {string | (() => string)} what Completes "Timed out waiting for …".
 * @returns {Promise<NonNullable<T>>}
 */
export async function until(condition, what, timeout = 30_000) {
  const began = Date.now();
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > began + timeout) {
      throw new Error(`Timed out waiting for ${typeof what === 'string' ? what : what()}`);
    }
    await pauseSince(began);
  }
}

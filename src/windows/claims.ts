import { dropOldest } from '../model/drop-oldest';

const REMEMBERED = 20_000;

/**
 * Picks one window to handle an event that all windows receive. The owner grants each key once and
 * informs the other windows, so that the next owner knows what was granted.
 */
export class Claims {
  readonly #granted = new Set<string>();
  /** Keys that this window is asking for, and that no other window has been granted meanwhile. */
  readonly #wanted = new Set<string>();

  /** Called in the owner. Returns true only the first time for a key. */
  grant(key: string): boolean {
    if (this.#granted.has(key)) return false;
    this.#granted.add(key);
    dropOldest(this.#granted, REMEMBERED);
    return true;
  }

  grantedElsewhere(key: string): void {
    this.grant(key);
    this.#wanted.delete(key);
  }

  /** A window that was paused may ask for a key that the owner has forgotten, so its own record counts too. */
  async claim(key: string, askOwner: () => Promise<unknown>): Promise<boolean> {
    if (this.#granted.has(key)) return false;
    this.#wanted.add(key);
    try {
      const isGranted = (await askOwner()) === true;
      this.grant(key);
      return isGranted && this.#wanted.has(key);
    } finally {
      this.#wanted.delete(key);
    }
  }
}

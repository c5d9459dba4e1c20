const REMEMBERED = 20_000;

/**
 * For work that every window hears of and one must do. The owner grants each key once and tells the
 * others, so whichever of them takes over knows what was granted.
 */
export class Claims {
  readonly #granted = new Set<string>();
  /** Keys that this window is asking for, and that no other has been granted meanwhile. */
  readonly #wanted = new Set<string>();

  /** For the owner. True the first time. */
  grant(key: string): boolean {
    if (this.#granted.has(key)) return false;
    this.#granted.add(key);
    const [oldest = ''] = this.#granted;
    if (this.#granted.size > REMEMBERED) this.#granted.delete(oldest);
    return true;
  }

  wentElsewhere(key: string): void {
    this.grant(key);
    this.#wanted.delete(key);
  }

  /** A window that was paused may ask after the owner has forgotten, but has then been told itself. */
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

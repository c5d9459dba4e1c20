const DELAY_MS = 300;

/** Saves a draft a moment after it changes, rather than syncing the disk for every key. */
export class DraftKeeper {
  #unsaved: string | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly save: (text: string) => void) {}

  set(text: string): void {
    this.#unsaved = text;
    this.#timer ??= setTimeout(() => this.flush(), DELAY_MS);
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#unsaved !== undefined) this.save(this.#unsaved);
    this.#unsaved = undefined;
  }
}

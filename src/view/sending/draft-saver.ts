const DELAY_MS = 300;

/** Saves a draft a moment after it changes, rather than syncing the disk for every key. */
export class DraftSaver {
  /** The panel's text, until it is known to be on disk. */
  unsaved: string | undefined;
  /** This panel's latest text. Another window's draft may have replaced it on disk since. */
  #last = '';
  #wasTyped = false;
  #timer: NodeJS.Timeout | undefined;

  /** `save` resolves with whether the text is now on disk. */
  constructor(private readonly save: (text: string) => Promise<boolean>) {}

  /** Returns the text that the panel should start with. */
  start(stored: string): string {
    this.flush();
    return (this.#last = this.unsaved ?? stored);
  }

  set(text: string): void {
    if (text === '' && this.#last === '') return;
    this.#wasTyped = true;
    this.#last = this.unsaved = text;
    this.#timer ??= setTimeout(() => this.flush(), DELAY_MS);
  }

  flush(): void {
    const text = this.unsaved;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (text === undefined) return;
    void this.save(text).then((isSaved) => {
      if (isSaved && this.unsaved === text && !this.#timer) this.unsaved = undefined;
    });
  }

  /** Called when the panel closes. Saves its text again, in case a send in another window cleared the draft. */
  finish(): void {
    if (this.#last !== '' && this.#wasTyped) this.unsaved ??= this.#last;
    this.flush();
  }

  discard(): void {
    clearTimeout(this.#timer);
    this.#last = '';
    this.unsaved = this.#timer = undefined;
  }
}

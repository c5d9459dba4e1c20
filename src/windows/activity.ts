import type { Use } from './window-state';

export interface ActivityOptions<Window> {
  /** 0 for never. */
  idleAfterMs: () => number;
  /** Called for each window when it becomes, or stops being, the last used one. */
  onLastUsed: (window: Window, isLastUsed: boolean) => void;
  onIdle: () => void;
}

/** The longest that a timer can wait. */
const MOST_MS = 2 ** 31 - 1;

/** Tracks which window the user was in last, and whether they are idle in all of them. */
export class Activity<Window> {
  lastUsed: Window | undefined;
  isIdle = false;
  readonly #uses = new Map<Window, Use>();
  /** When a window that has since closed was last in use. */
  #closedAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly options: ActivityOptions<Window>) {}

  report(window: Window, use: Use): void {
    if (!this.#uses.has(window)) this.options.onLastUsed(window, false);
    this.#uses.set(window, use);
    this.review();
  }

  forget(window: Window): void {
    const leftAt = Math.min(this.#uses.get(window)?.leftAt ?? 0, Date.now());
    this.#closedAt = Math.max(this.#closedAt, leftAt);
    this.#uses.delete(window);
    this.review();
  }

  review(): void {
    const { idleAfterMs, onLastUsed, onIdle } = this.options;
    const before = this.lastUsed;
    [this.lastUsed] = [...this.#uses].sort(([, a], [, b]) => b.cameAt - a.cameAt)[0] ?? [];
    if (this.lastUsed !== before) {
      if (before) onLastUsed(before, false);
      if (this.lastUsed) onLastUsed(this.lastUsed, true);
    }

    clearTimeout(this.#timer);
    if (this.#uses.size === 0) return;
    const leftAt = Math.max(this.#closedAt, ...[...this.#uses.values()].map((use) => use.leftAt));
    const wait = leftAt + (idleAfterMs() || Infinity) - Date.now();
    if (wait > 0 && wait < Infinity) {
      this.#timer = setTimeout(() => this.review(), Math.min(wait, MOST_MS));
    }
    if (this.isIdle === wait <= 0) return;
    this.isIdle = wait <= 0;
    onIdle();
  }

  stop(): void {
    this.#uses.clear();
    clearTimeout(this.#timer);
  }
}

import type { ChatState } from '../../model/messages/chat';

const PAUSE_MS = 6000;
const INACTIVE_MS = 2 * 60_000;

/** Turns what the user does in one panel into chat states. */
export class Typing {
  #timer: NodeJS.Timeout | undefined;
  #state: ChatState | undefined;

  constructor(private readonly tell: (state: ChatState) => void) {}

  typed(text: string): void {
    if (text === '') return this.#become('active');
    this.#become('composing');
    this.#timer = setTimeout(() => this.#become('paused'), PAUSE_MS);
  }

  /** The message itself says `active`. */
  sent(): void {
    clearTimeout(this.#timer);
    this.#state = 'active';
  }

  viewed(inView: boolean): void {
    if (this.#state === undefined) return;
    if (inView) return this.#become(this.#state === 'inactive' ? 'active' : this.#state);
    this.#become(this.#state === 'composing' ? 'paused' : this.#state);
    this.#timer = setTimeout(() => this.#become('inactive'), INACTIVE_MS);
  }

  closed(): void {
    if (this.#state !== undefined) this.#become('gone');
  }

  #become(state: ChatState): void {
    if (state === 'composing' && this.#state === state) return clearTimeout(this.#timer);
    clearTimeout(this.#timer);
    if (state !== this.#state) this.tell((this.#state = state));
  }
}

import type { ChatState } from '../../model/messages/chat';

const PAUSE_MS = 6000;
const INACTIVE_MS = 2 * 60_000;

/** Turns what the user does in one panel into chat states. */
export class Typing {
  #timer: NodeJS.Timeout | undefined;
  #state: ChatState | undefined;

  constructor(private readonly send: (state: ChatState) => void) {}

  typed(text: string): void {
    if (text === '') return this.#setState('active');
    this.#setState('composing');
    this.#timer = setTimeout(() => this.#setState('paused'), PAUSE_MS);
  }

  /** No chat state is sent, since the message itself carries `active`. */
  sent(): void {
    clearTimeout(this.#timer);
    this.#state = 'active';
  }

  viewed(inView: boolean): void {
    if (this.#state === undefined) return;
    if (inView) return this.#setState(this.#state === 'inactive' ? 'active' : this.#state);
    this.#setState(this.#state === 'composing' ? 'paused' : this.#state);
    this.#timer = setTimeout(() => this.#setState('inactive'), INACTIVE_MS);
  }

  /** A user who only turns to another conversation has not left this one. */
  closed(isForGood = true): void {
    if (this.#state !== undefined) this.#setState(isForGood ? 'gone' : 'inactive');
  }

  #setState(state: ChatState): void {
    if (state === 'composing' && this.#state === state) return clearTimeout(this.#timer);
    clearTimeout(this.#timer);
    if (state !== this.#state) this.send((this.#state = state));
  }
}

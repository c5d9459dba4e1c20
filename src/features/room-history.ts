import { Turns } from '../model/turns';
import type { FeatureContext } from './feature';
import { Walker, type WalkerOptions } from './walker';

/** A first look at a room goes back until it has so many messages, or has asked for so many pages. */
const ENOUGH = { messages: 50, pages: 10 };

/** One room's archive: all that is new, and the past only as it is asked for. */
export class RoomHistory {
  readonly #walker: Walker;
  readonly #turns = new Turns();

  constructor(context: FeatureContext, options: WalkerOptions) {
    this.#walker = new Walker(context, options);
  }

  get hasOlder(): boolean {
    return this.#walker.cursor?.complete === false;
  }

  catchUp(): Promise<void> {
    return this.#turns.take(async () => {
      const walker = this.#walker;
      if (!walker.cursor) return this.#goBack();
      await walker.catchUp();
      const { owedUntil } = walker.cursor;
      if (owedUntil === undefined) return;
      await walker.goBack({
        isEnough: ({ cursor }) => (cursor.oldest?.at ?? Infinity) < owedUntil,
      });
      walker.move({ ...walker.cursor, owedUntil: undefined });
    });
  }

  fetchOlder(): Promise<void> {
    return this.#turns.take(() => this.#goBack());
  }

  /** For a history that has been cleared. */
  forgoOlder(): void {
    const { cursor } = this.#walker;
    if (cursor) this.#walker.move({ ...cursor, complete: true });
  }

  #goBack(): Promise<void> {
    let [messages, pages] = [0, 0];
    return this.#walker.goBack({
      isEnough({ placed }) {
        messages += placed.filter(({ message }) => message?.body).length;
        return messages >= ENOUGH.messages || ++pages >= ENOUGH.pages;
      },
    });
  }
}

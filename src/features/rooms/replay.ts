import type { InRoom } from '../../model/storage/change';
import type { Message } from '../../stanza/message';

const MOST_COUNTED = 1000;

/** The history that a room has replayed in one stay. */
export class Replayed {
  /** The time of its oldest message. */
  since = Infinity;
  /** The subject should end it, but came before any of it. */
  mayFollow = false;
  readonly #counts = new Map<string, number>();

  /** Someone may say the same twice within the second that a replay's times are given in. */
  count({ delay, from, body }: Message): InRoom['replay'] {
    const stamp = delay?.stamp.getTime() ?? Date.now();
    const same = JSON.stringify([stamp, from?.resource, body]);
    const repeats = this.#counts.get(same) ?? 0;
    if (this.#counts.size < MOST_COUNTED) this.#counts.set(same, repeats + 1);
    this.since = Math.min(this.since, stamp);
    return { stamp, repeats };
  }
}

import type { InRoom } from '../../model/storage/change';
import type { Message } from '../../stanza/message';

const MOST_COUNTED = 1000;

/** The history that a room has replayed since the user last joined it. */
export class Replayed {
  /** The time of the oldest replayed message. */
  since = Infinity;
  /** The subject, which should end the replay, came before any of it, so history may still follow. */
  mayFollow = false;
  readonly #counts = new Map<string, number>();

  /** Counts repeats, since a replay's times are in seconds and someone may say the same twice in one. */
  count({ delay, from, body }: Message): InRoom['replay'] {
    const stamp = delay?.stamp.getTime() ?? Date.now();
    const same = JSON.stringify([stamp, from?.resource, body]);
    const repeats = this.#counts.get(same) ?? 0;
    if (this.#counts.size < MOST_COUNTED) this.#counts.set(same, repeats + 1);
    this.since = Math.min(this.since, stamp);
    return { stamp, repeats };
  }
}

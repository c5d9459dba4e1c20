/**
 * The times that a backup stands for. A new device holds them against the server's times, while
 * a message that came live has this computer's, and a reaction or deletion has no row at all.
 */
import type { BackedUpMessage, BackedUpState } from '../../model/backup/backup';
import { CLOCK_SLACK_MS, type SyncCursor } from '../../model/history/sync';

/** How much later than this computer the server may have stamped the last stanza. */
const STAMPING_MS = 60_000;

export class BackupSpans {
  readonly #firsts = new Map<string, number>();
  #until: number;

  constructor(cursor: SyncCursor | undefined, lastEncryptedAt: number) {
    const fetched = (cursor?.furthest ?? cursor?.newest)?.at ?? 0;
    this.#until = Math.max(fetched, Math.min(lastEncryptedAt + STAMPING_MS, Date.now()));
  }

  add({ conversation, at, details }: BackedUpMessage): void {
    this.#until = Math.max(this.#until, at);
    if (!details?.includes('"encryption":"omemo')) return;
    this.#firsts.set(conversation, Math.min(at, this.#firsts.get(conversation) ?? at));
  }

  /** Each starts early enough for any clock. If something there was unreadable, the backup has its own note. */
  all(): BackedUpState['spans'] {
    return [...this.#firsts].map(([one, first]) => [one, [first - CLOCK_SLACK_MS, this.#until]]);
  }
}

/**
 * The time spans that a backup covers. A new device compares them with the server's timestamps, but a
 * message that arrived live has this computer's time, and a reaction or deletion has no row at all.
 */
import type { BackedUpMessage, BackedUpState } from '../../model/backup/backup';
import { CLOCK_SLACK_MS, type SyncCursor } from '../../model/history/sync';

/** How much later than this computer the server may have stamped the last stanza. */
const STAMP_DELAY_MS = 60_000;

export class BackupSpans {
  readonly #firsts = new Map<string, number>();
  #until: number;

  constructor(cursor: SyncCursor | undefined, lastEncryptedAt: number) {
    const fetched = (cursor?.furthest ?? cursor?.newest)?.at ?? 0;
    this.#until = Math.max(fetched, Math.min(lastEncryptedAt + STAMP_DELAY_MS, Date.now()));
  }

  add({ conversation, at, details }: BackedUpMessage): void {
    this.#until = Math.max(this.#until, at);
    if (!details?.includes('"encryption":"omemo')) return;
    this.#firsts.set(conversation, Math.min(at, this.#firsts.get(conversation) ?? at));
  }

  /** Spans start early to allow for clock skew. The backup has its own notes for unreadable messages in them. */
  all(): BackedUpState['spans'] {
    return [...this.#firsts].map(([one, first]) => [one, [first - CLOCK_SLACK_MS, this.#until]]);
  }
}

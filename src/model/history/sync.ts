/** How far this computer's clock may be ahead of the server's. */
export const CLOCK_SLACK_MS = 24 * 60 * 60 * 1000;

export type SyncState =
  | { phase: 'idle' }
  /** Fetching what was missed. */
  | { phase: 'catching-up' }
  /** Fetching older history. `total` is the server's estimate. */
  | { phase: 'history'; fetched: number; total?: number }
  /** The server has no archive, or cannot serve it now. `reason` tells the user the consequence. */
  | { phase: 'unavailable'; reason: string };

/** One end of the range that has been fetched from the server's archive. */
export interface SyncMark {
  id: string;
  /** The time by which the result is ordered. Absent while no result at this end could be read. */
  at?: number;
  /** The timestamp to continue from if the server has expired `id`. */
  stamp?: number;
  seq: number;
}

/** Everything between `oldest` and `newest` is stored. For an empty archive both are absent. */
export interface SyncCursor {
  newest?: SyncMark;
  /** The last result fetched, which may be beyond `newest`. */
  furthest?: SyncMark;
  oldest?: SyncMark;
  /** There is nothing before `oldest`. */
  complete: boolean;
  /** The `damagedAt` of the storage damage for which the sync last restarted from the newest message. */
  damagedAt?: number;
  /** How far back the sync had reached before that restart, and so has to fetch again. */
  owedUntil?: number;
}

/** How far this computer's clock may be ahead of the server's. */
export const CLOCK_SLACK_MS = 24 * 60 * 60 * 1000;

export type SyncState =
  | { phase: 'idle' }
  /** Fetching what was missed. */
  | { phase: 'catching-up' }
  /** Fetching older history. `total` is the server's estimate. */
  | { phase: 'history'; fetched: number; total?: number }
  /** The server keeps no archive, or cannot serve it now; `reason` says what that costs. */
  | { phase: 'unavailable'; reason: string };

/** How far the server's archive has been fetched, at one end. */
export interface SyncMark {
  id: string;
  /** The time by which it is ordered. Absent while no result at this end could be read. */
  at?: number;
  /** The time to go on from if the server has expired it. */
  stamp?: number;
  seq: number;
}

/** All between the two marks is stored. An archive that was empty has neither. */
export interface SyncCursor {
  newest?: SyncMark;
  /** The last result fetched, which may be beyond `newest`. */
  furthest?: SyncMark;
  oldest?: SyncMark;
  /** There is nothing before `oldest`. */
  complete: boolean;
  /** The damage that it last went back to the top for. */
  damagedAt?: number;
  /** How far back it had come before that. */
  owedUntil?: number;
}

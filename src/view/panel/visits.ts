import type { Anchor, PanelIdentity } from '../../model/panel/panel';

/** Where the user is in one list of messages. Without an anchor, they are at its end. */
export interface Place {
  anchor?: Anchor;
}

/** What a conversation is like when the user comes back to it. */
export interface Visit extends Place {
  /** The thread that is open beside it. */
  thread?: Place & { root: string };
  /** When the user last opened it in this window. */
  at: number;
}

export const keyOf = ({ account, address }: PanelIdentity): string =>
  JSON.stringify([account, address]);

export class Visits {
  readonly #visits = new Map<string, Visit>();

  begin(identity: PanelIdentity): Visit {
    const visit = this.#visits.get(keyOf(identity)) ?? { at: 0 };
    this.#visits.set(keyOf(identity), visit);
    return Object.assign(visit, { at: Date.now() });
  }

  lastAt(identity: PanelIdentity): number {
    return this.#visits.get(keyOf(identity))?.at ?? 0;
  }

  /** A conversation whose tab was closed opens afresh. */
  closed(identity: PanelIdentity): void {
    this.#visits.set(keyOf(identity), { at: this.lastAt(identity) });
  }
}

export type Availability = 'online' | 'away' | 'dnd' | 'offline';

/** An entry of the roster, as the server keeps it. */
export interface RosterItem {
  address: string;
  name?: string;
  groups: string[];
  /** `to`: the user sees their presence. `from`: they see the user's. */
  subscription: 'none' | 'to' | 'from' | 'both';
  /** The user has asked for their presence and has no answer yet. */
  asked: boolean;
}

export interface Contact extends RosterItem {
  /** The name to show. */
  name: string;
  availability: Availability;
  statusText?: string;
}

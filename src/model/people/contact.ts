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

/** What someone wrote in a contact request. Both are their own claims. */
export interface RequestNote {
  address: string;
  nickname?: string;
  note?: string;
}

/** A contact request, or an answer to one, that is to be sent again. */
export interface QueuedSubscription {
  address: string;
  type: 'subscribe' | 'subscribed' | 'unsubscribed';
  /** How often it has been refused, not counting refusals by a limit. */
  tries: number;
  /** The roster has shown the request or answer as sent. */
  wasShown: boolean;
  /** The server refused it. If not, it may have arrived. */
  wasRefused?: boolean;
}

export interface Device {
  resource: string;
  availability: Availability;
  statusText?: string;
  /** The name that the client software gives itself. */
  client?: string;
}

export interface Contact extends RosterItem {
  /** The roster's name, else the published nickname, else the address. */
  name: string;
  /** Whether `name` is the roster's. */
  named: boolean;
  /** The availability of the first of `devices`. */
  availability: Availability;
  /** While the contact is offline, the text of the error that came instead of their presence. */
  statusText?: string;
  /** The devices that are online, the most available first. */
  devices: Device[];
}

/** What a person publishes about themselves. They need not be a contact. */
export interface Profile {
  address: string;
  nickname?: string;
  /** The SHA-1 of the picture, which is on disk. */
  avatar?: string;
}

export interface OwnStatus {
  availability: Exclude<Availability, 'offline'>;
  text?: string;
}

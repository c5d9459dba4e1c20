import type { AccountHandle } from '../account/handle';
import type { Problem } from '../model/problem';

/** How a window stands towards one account. */
export interface AccountState {
  address: string;
  /** Absent if its archive could not be opened. */
  account?: AccountHandle;
  /** Why that is, or why it has not even tried to connect. */
  problem?: Problem;
}

/** What one window knows of the user's accounts. */
export interface WindowState {
  /** The list of accounts has been read. */
  isReady: boolean;
  accounts: AccountState[];
  /** Addresses that are signed out, but whose history is kept. */
  signedOut: string[];
  /** Why this window can use none of them just now. */
  problem?: Problem;
  /** Notifications appear here, and in no other window. */
  isLastUsed: boolean;
  /** In some window the user is debugging, and has asked not to be disturbed then. */
  isSilenced: boolean;
}

export const STARTING: WindowState = {
  isReady: false,
  accounts: [],
  signedOut: [],
  isLastUsed: true,
  isSilenced: false,
};

/** When a window was used, in milliseconds since the epoch. */
export interface Use {
  /** When the user last came to it or wrote in it. */
  cameAt: number;
  /** When they were last active in it; `Infinity` while they are. */
  leftAt: number;
}

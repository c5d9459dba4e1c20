import type { AccountHandle } from '../account/handle';
import type { Problem } from '../model/problem';

/** One account, as a window sees it. */
export interface AccountState {
  address: string;
  /** Absent if the account's archive could not be opened. */
  account?: AccountHandle;
  /** Why the account is not open, or has not tried to connect. */
  problem?: Problem;
}

/** What one window knows of the user's accounts. */
export interface WindowState {
  /** The list of accounts has been read. */
  isReady: boolean;
  accounts: AccountState[];
  /** Addresses that are signed out, but whose history is kept. */
  signedOut: string[];
  /** Why this window cannot use any account just now. */
  problem?: Problem;
  /** This is the window that was used last, the only one that shows notifications. */
  isLastUsed: boolean;
  /** In some window the user is debugging, and has asked not to be disturbed then. */
  isSilenced: boolean;
  /** Some window has the focus. */
  isAnyFocused: boolean;
}

export const STARTING: WindowState = {
  isReady: false,
  accounts: [],
  signedOut: [],
  isLastUsed: true,
  isSilenced: false,
  isAnyFocused: false,
};

/** What holds for all windows if it holds for one. */
export type Conditions = Pick<WindowState, 'isSilenced' | 'isAnyFocused'>;

/** When a window was used, in milliseconds since the epoch. */
export interface Use {
  /** When the user last focused the window or typed in one of its panels. */
  cameAt: number;
  /** When the user was last active in the window; `Infinity` while they still are. */
  leftAt: number;
}

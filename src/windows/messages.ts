/** The messages between windows. Both ends run the same build, so these types can change freely. */
import type { OperationName, OperationTable } from '../account/handle';
import type { AccountEvent } from '../model/account';
import type { Problem } from '../model/problem';
import type { Accounts, SignIn } from './accounts';
import type { Conditions, Use } from './window-state';

/** What any window may ask of the owner, besides the methods of `Accounts`. */
export interface WindowCalls {
  signIn(details: SignIn): Promise<void>;
  cancelSignIn(): void;
  /** Without an address, reconnects all accounts. */
  reconnect(address?: string): Promise<void>;
  /** True for the first window that asks with this key. */
  claim(key: string): boolean;
  onAccount(address: string, name: OperationName, args: unknown[]): Promise<unknown>;
}

export type OwnerCalls = WindowCalls &
  Omit<Accounts, 'signedIn' | 'signedOut' | 'owned' | 'restore' | 'signIn' | 'close'>;

export interface Call {
  kind: 'call';
  id: number;
  name: keyof OwnerCalls;
  args: unknown[];
}

export type ToOwner = Call | { kind: 'use'; use: Use; conditions: Conditions };

export interface Listing {
  /** An account that is not open has no `operations`. */
  accounts: { address: string; operations?: OperationTable; problem?: Problem }[];
  signedOut: string[];
  passwords: Map<string, string>;
}

export type FromOwner =
  /** An immediate ack of every message, which shows that the owner is responsive. */
  | { kind: 'heard' }
  | { kind: 'result'; id: number; result: unknown }
  | { kind: 'failure'; id: number; problem: Problem }
  | ({ kind: 'listing' } & Listing)
  | { kind: 'event'; address: string; event: AccountEvent }
  | { kind: 'last-used'; isLastUsed: boolean }
  | { kind: 'conditions'; conditions: Conditions }
  | { kind: 'claimed'; key: string }
  | { kind: 'notice'; message: string };

/** One end of a connection between a window and the owner. */
export interface Channel<Out> {
  send(message: Out): void;
  close(): void;
}

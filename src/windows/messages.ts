/** What windows say to each other. Both ends are the same build, so none of it is a format. */
import type { AccountEvent, AccountHandle } from '../model/account';
import type { Problem } from '../model/problem';
import type { RemoteValue } from '../model/sign-in/remote-value';
import type { Use } from '../model/window-state';
import type { SignIn } from './accounts';

export type AccountMethod = Exclude<keyof AccountHandle, 'subscribe'>;

/** What any window may ask of the owner. */
export interface OwnerCalls {
  signIn(details: SignIn): Promise<void>;
  cancelSignIn(): void;
  signOut(address: string): Promise<void>;
  erase(address: string): Promise<void>;
  changePassword(address: string, password: string): Promise<void>;
  trust(address: string, fingerprint: string): Promise<void>;
  allowPlain(address: string): Promise<void>;
  allowUnbound(address: string): Promise<void>;
  allowNewDevice(address: string): Promise<void>;
  remoteValues(address: string): RemoteValue[];
  answerRemote(ids: string[], isAgreed: boolean): void;
  /** Without an address, all of them. */
  reconnect(address?: string): Promise<void>;
  /** True for the first window that asks with this key. */
  claim(key: string): boolean;
  onAccount(address: string, method: AccountMethod, args: unknown[]): Promise<unknown>;
}

export interface Call {
  kind: 'call';
  id: number;
  name: keyof OwnerCalls;
  args: unknown[];
}

export type ToOwner = Call | { kind: 'use'; use: Use; silences: boolean };

export interface Listing {
  accounts: { address: string; isOpen: boolean; problem?: Problem }[];
  signedOut: string[];
  passwords: Map<string, string>;
}

export type FromOwner =
  /** The answer to anything, at once, as a sign of life. */
  | { kind: 'heard' }
  | { kind: 'result'; id: number; result: unknown }
  | { kind: 'failure'; id: number; problem: Problem }
  | ({ kind: 'listing' } & Listing)
  | { kind: 'event'; address: string; event: AccountEvent }
  | { kind: 'last-used'; isLastUsed: boolean }
  | { kind: 'silenced'; isSilenced: boolean }
  | { kind: 'claimed'; key: string }
  | { kind: 'notice'; message: string };

/** One end of a line between a window and the owner. */
export interface Line<Out> {
  send(message: Out): void;
  close(): void;
}

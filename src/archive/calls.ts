import type { Change, Outcome } from '../model/change';
import type { Problem } from '../model/problem';
import type { Store } from './store';

type Reads = Pick<
  Store,
  'history' | 'firstUnread' | 'search' | 'conversations' | 'outbox' | 'roster' | 'draft'
>;

/** What the main thread may ask of the worker. */
export interface Calls extends Reads {
  open(): void;
  commit(changes: Change[]): Outcome;
  close(): void;
}

export interface WorkerData {
  folder: string;
  /** The file that exists as long as this process holds the lock. */
  lockFile: string;
}

export interface Request {
  id: number;
  name: keyof Calls;
  args: unknown[];
}

export type Reply =
  { id: number; result: unknown } | { id: number; problem: Problem } | { notice: string };

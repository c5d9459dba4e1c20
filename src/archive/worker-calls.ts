import type { Translation } from '../model/l10n';
import type { Problem } from '../model/problem';
import type { Change, Committed } from '../model/storage/change';
import type { Claim } from './storage/lock';
import type { Store } from './store';

type Direct = Omit<Store, 'commit' | 'checkpoint' | 'checkpointDue' | 'maintain' | 'close'>;

/** What the main thread may ask of the worker. */
export interface Calls extends Direct {
  open(): void;
  commit(changes: Change[]): Committed;
  close(): void;
}

export interface WorkerData {
  folder: string;
  claim: Claim;
  translation: Translation;
}

export interface Request {
  id: number;
  name: keyof Calls;
  args: unknown[];
}

export type Reply =
  | { id: number; result: unknown }
  | { id: number; problem: Problem }
  | { notice: string; isLoss?: boolean };

import type { Calls } from '../features/operation';
import type { Engine, Operations } from './engine';

export type OperationName = keyof Operations;

/** For each operation, whether it may be repeated. */
export type OperationTable = Engine['operationTable'];

/** Every operation, as a function that takes and gives plain data. */
export type AccountCalls = Calls<Operations>;

/**
 * An account as the editor sees it, which need not live in the caller's process. It reaches the two
 * operations that are left out through `send` and `correct`.
 */
export type AccountHandle = Omit<AccountCalls, 'sendOnce' | 'correctOnce'> &
  Pick<Engine, 'subscribe'>;

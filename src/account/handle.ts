import type { Calls } from '../features/operation';
import type { Engine, Operations } from './engine';

export type OperationName = keyof Operations;

/** For each operation, whether it may be repeated. */
export type OperationTable = Engine['operationTable'];

/** Every operation, as a function that takes and returns plain data. */
export type AccountCalls = Calls<Operations>;

/** An account as the editor sees it, maybe in another process. `send` and `correct` wrap the omitted calls. */
export type AccountHandle = Omit<AccountCalls, 'sendOnce' | 'correctOnce'> &
  Pick<Engine, 'subscribe'>;

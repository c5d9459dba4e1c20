import { randomUUID } from 'node:crypto';
import type { AccountCalls, AccountHandle, OperationName, OperationTable } from '../account/handle';
import type { AccountEvent } from '../model/account';

export interface SharedAccount {
  /** The handle stays the same, whichever window owns the account. */
  handle: AccountHandle;
  emit(event: AccountEvent): void;
}

/** The owner sends the table of operations, so that other windows need not load the engine. */
export function shareAccount(
  table: OperationTable,
  call: (name: OperationName, args: unknown[], mayRepeat: boolean) => Promise<unknown>,
): SharedAccount {
  const listeners = new Set<(event: AccountEvent) => void>();
  const calls = Object.fromEntries(
    Object.entries(table).map(([name, mayRepeat]) => [
      name,
      (...args: unknown[]) => call(name as OperationName, args, mayRepeat),
    ]),
  ) as AccountCalls;

  return {
    handle: {
      ...calls,
      // The id is generated here, so that a call that is resent to the next owner stores no duplicate.
      send: (to, body, options) => calls.sendOnce(to, body, { wireId: randomUUID(), ...options }),
      correct: (id, body) => calls.correctOnce(id, body, randomUUID()),
      subscribe(listener) {
        listeners.add(listener);
        return () => listeners.delete(listener);
      },
    },
    emit(event) {
      for (const listener of [...listeners]) listener(event);
    },
  };
}

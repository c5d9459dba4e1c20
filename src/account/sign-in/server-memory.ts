import { ServerMemory } from '../../connection/sign-in/server-memory';
import type { KnownServer } from '../../model/sign-in/connection';
import type { Change } from '../../model/storage/change';
import type { Memory } from '../../model/storage/memory';
import type { Lifecycle } from '../lifecycle';

/** What is known of the server, kept in the archive so that a restart does not forget it. */
export function storedServerMemory(
  { hasUsedScram, binding, keepsOfflineMessages, modesLostAt }: Memory,
  commit: (changes: Change[]) => Promise<unknown>,
  lifecycle: Lifecycle,
): ServerMemory {
  const save = (values: KnownServer): Promise<unknown> =>
    commit([{ kind: 'memory', values: { ...values } }]);
  const memory = new ServerMemory(
    {
      // Damage that lost encryption modes may have lost this flag too.
      hasUsedScram: hasUsedScram ?? (modesLostAt === undefined ? undefined : true),
      binding,
      keepsOfflineMessages,
    },
    save,
  );
  lifecycle.onDataLoss(async () => memory.known.hasUsedScram !== undefined && save(memory.known));
  return memory;
}

import type { ScramMemory } from '../connection/sasl';
import type { Change } from '../model/change';
import { remember, type Memory } from '../model/memory';

export interface StoredScramMemory extends ScramMemory {
  /** Writes it again, after damage may have taken it. */
  restore(): Promise<unknown>;
}

/** Whether the server has used SCRAM, kept in the archive so that a restart does not forget it. */
export function scramMemory(
  memory: Memory,
  commit: (changes: Change[]) => Promise<unknown>,
): StoredScramMemory {
  let { hasUsedScram } = memory;
  const save = (value: boolean): Promise<unknown> => commit([remember('hasUsedScram', value)]);
  return {
    // Damage that has taken modes may have taken this too.
    get: () => hasUsedScram ?? memory.modesLostAt !== undefined,
    async set(value) {
      if (value === hasUsedScram) return;
      await save(value);
      hasUsedScram = value;
    },
    restore: () => (hasUsedScram === undefined ? Promise.resolve() : save(hasUsedScram)),
  };
}

import type { ScramMemory } from '../connection/sasl';
import { remember, type Change } from '../model/change';

export interface StoredScramMemory extends ScramMemory {
  /** Writes it again, after damage may have taken it. */
  restore(): Promise<unknown>;
}

/** Whether the server has used SCRAM, kept in the archive so that a restart does not forget it. */
export function scramMemory(
  hasUsedScram: boolean,
  commit: (changes: Change[]) => Promise<unknown>,
): StoredScramMemory {
  const save = (value: boolean): Promise<unknown> => commit([remember('hasUsedScram', value)]);
  return {
    get: () => hasUsedScram,
    async set(value) {
      if (value === hasUsedScram) return;
      await save(value);
      hasUsedScram = value;
    },
    restore: () => (hasUsedScram ? save(true) : Promise.resolve()),
  };
}

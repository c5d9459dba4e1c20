import type { Calls, LibraryRules } from '../../features/operation';
import type { Operations } from '../engine';
import { checkArgument } from './arguments';

type Public = {
  [
    Name in keyof Operations as Operations[Name] extends LibraryRules ? Name : never
  ]: Operations[Name];
};

function isPublic(value: unknown): value is LibraryRules & ((...args: unknown[]) => unknown) {
  return typeof value === 'function' && 'takes' in value;
}

/**
 * The engine's public operations, each wrapped in a check of its arguments. The declaration file copies
 * this signature, so it names no internal type, and the spread makes it list every method.
 */
export function libraryOperations(engine: object, unlockKeys: () => Promise<void>) {
  const methods: Record<string, unknown> = {};
  for (const [name, run] of Object.entries(engine)) {
    if (!isPublic(run)) continue;
    methods[name] = async (...given: unknown[]): Promise<unknown> => {
      const args = run.takes.map((parameter, index) => checkArgument(parameter, given[index]));
      if (run.needsKeys) await unlockKeys();
      return run(...args);
    };
  }
  return { ...(methods as Calls<Public>) };
}

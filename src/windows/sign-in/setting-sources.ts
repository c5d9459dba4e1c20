/**
 * What the editor's `inspect` gives for a setting. `globalValue` is the user's own value with the
 * remote side's laid over it. The two apart are not in the API's declarations, though VS Code has
 * given them since 1.97.
 */
export interface Inspected {
  globalValue?: unknown;
  globalLocalValue?: unknown;
  globalRemoteValue?: unknown;
}

/** A workspace's value, a folder's and another extension's default are nobody's choice, and are left out. */
export function sourcesOf(
  inspected: Inspected = {},
  isRemoteWindow: boolean,
): { own: unknown; remote: unknown } {
  const { globalValue, globalLocalValue, globalRemoteValue } = inspected;
  if (!isRemoteWindow) return { own: globalValue, remote: undefined };
  // An editor that does not tell them apart gets a question too many, rather than one too few.
  if (!('globalRemoteValue' in inspected)) return { own: undefined, remote: globalValue };
  // What the user has set for all profiles shows in `globalValue` alone.
  const own = globalRemoteValue === undefined ? globalValue : globalLocalValue;
  return { own: globalLocalValue ?? own, remote: globalRemoteValue };
}

/**
 * What the editor's `inspect` returns for a setting. `globalValue` is the user's own value, overridden by
 * the remote side's. The two separate values are not in the API's declarations, though VS Code has
 * returned them since 1.97.
 */
export interface Inspected {
  globalValue?: unknown;
  globalLocalValue?: unknown;
  globalRemoteValue?: unknown;
}

/** Ignores workspace and folder values and other extensions' defaults, which the user did not choose. */
export function sourcesOf(
  inspected: Inspected = {},
  isRemoteWindow: boolean,
): { own: unknown; remote: unknown } {
  const { globalValue, globalLocalValue, globalRemoteValue } = inspected;
  if (!isRemoteWindow) return { own: globalValue, remote: undefined };
  // If the editor does not tell them apart, treat the value as remote: an extra question is the safe error.
  if (!('globalRemoteValue' in inspected)) return { own: undefined, remote: globalValue };
  // A value that the user has set for all profiles shows only in `globalValue`.
  const own = globalRemoteValue === undefined ? globalValue : globalLocalValue;
  return { own: globalLocalValue ?? own, remote: globalRemoteValue };
}

/** Narrows what came from the wire to one of the values that a protocol defines. */
export function isOneOf<Value>(values: readonly Value[], value: unknown): value is Value {
  return values.includes(value as Value);
}

/** For what comes from a script, which the compiler may not have seen. */
export function requireOneOf<Value>(values: readonly Value[], value: unknown, what: string): Value {
  if (isOneOf(values, value)) return value;
  throw new TypeError(`"${String(value)}" is not ${what}. Use one of: ${values.join(', ')}.`);
}

/** Narrows what came from the wire to one of the values that a protocol defines. */
export function isOneOf<Value>(values: readonly Value[], value: unknown): value is Value {
  return values.includes(value as Value);
}

/** Checks a value from a script, which may not have been type-checked. */
export function requireOneOf<Value>(values: readonly Value[], value: unknown, what: string): Value {
  if (isOneOf(values, value)) return value;
  throw new TypeError(`"${String(value)}" is not ${what}. Use one of: ${values.join(', ')}.`);
}

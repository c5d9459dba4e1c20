interface Equatable {
  equals(other: unknown): unknown;
}

function isEquatable(value: unknown): value is Equatable {
  return typeof (value as Partial<Equatable> | null | undefined)?.equals === 'function';
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  // Not a comparison with Object.prototype: a script that runs in its own context has another one.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** If either value has an `equals` method, that decides. Plain data is compared by content. */
export function equal(a: unknown, b: unknown): boolean {
  if (isEquatable(a)) return Boolean(a.equals(b));
  if (isEquatable(b)) return Boolean(b.equals(a));
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return Object.is(a, b);

  if (a instanceof RegExp && b instanceof RegExp) return String(a) === String(b);
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  if (isList(a) && isList(b)) {
    return a.length === b.length && a.every((item, index) => equal(item, b[index]));
  }
  if (isPlainObject(a) && isPlainObject(b)) {
    const keys = Object.keys(a);
    return (
      keys.length === Object.keys(b).length &&
      keys.every((key) => Object.hasOwn(b, key) && equal(a[key], b[key]))
    );
  }
  return false;
}

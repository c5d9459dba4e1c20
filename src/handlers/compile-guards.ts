import { inspect, types } from 'node:util';
import { equal, isList, isPlainObject } from './equal';
import { Call, Finder } from './guards';

/** Holds a finder's result for the handler. */
export interface Match {
  found: unknown;
}

export type Matcher = (event: unknown, match: Match) => boolean;

/** Turns a list of guards into one function, and throws on anything that is not a guard. */
export function compileGuards(guards: unknown): Matcher {
  if (!isList(guards)) throw new TypeError(`Guards come in a list, but got ${inspect(guards)}.`);
  return all(Array.from(guards, compileGuard));
}

function all(matchers: Matcher[]): Matcher {
  return (event, match) => {
    for (const matches of matchers) if (!matches(event, match)) return false;
    return true;
  };
}

function compileGuard(guard: unknown): Matcher {
  if (typeof guard === 'string' && guard !== '') return (event) => isPresent(read(event, guard));
  if (typeof guard === 'function') return compilePredicate(guard as (event: unknown) => unknown);
  if (guard instanceof Finder) return compileFinder(guard as Finder<unknown, unknown>);
  if (guard instanceof Call) {
    const { method, args, expected } = guard as Call<string, unknown[], unknown>;
    return compileMember(method, expected, args);
  }
  if (isList(guard)) {
    const alternatives = Array.from(guard, compileGuard);
    return (event, match) => alternatives.some((matches) => matches(event, match));
  }
  if (isPlainObject(guard)) {
    return all(Object.entries(guard).map(([key, expected]) => compileMember(key, expected)));
  }
  throw new TypeError(
    `${inspect(guard)} is not a guard. Use a property name, an object, a function or a list.`,
  );
}

function compilePredicate(predicate: (event: unknown) => unknown): Matcher {
  if (/^class[\s{]/.test(Function.prototype.toString.call(predicate))) {
    throw new TypeError(`A class is not a guard. Use instanceOf(${predicate.name}).`);
  }
  if (types.isAsyncFunction(predicate)) {
    throw new TypeError('An async function is not a guard: its promise would always match.');
  }
  return (event) => Boolean(predicate(event));
}

function compileFinder({ find }: Finder<unknown, unknown>): Matcher {
  return (event, match) => {
    const found = find(event);
    if (!isPresent(found)) return false;
    match.found = found;
    return true;
  };
}

function compileMember(key: string, expected: unknown, args?: readonly unknown[]): Matcher {
  const candidates = (isList(expected) ? expected : [expected]).map(compileCandidate);
  return (event) => {
    const value = read(event, key, args);
    return candidates.some((accepts) => accepts(value));
  };
}

function compileCandidate(expected: unknown): (value: unknown) => boolean {
  if (typeof expected === 'function') {
    throw new TypeError('A function is not a value to compare with. Make it a guard of its own.');
  }
  if (!types.isRegExp(expected)) return (value) => equal(expected, value);

  // With `g` or `y` an expression remembers where it stopped, so rewind a copy before each use.
  const pattern = new RegExp(expected);
  return (value) => {
    pattern.lastIndex = 0;
    return pattern.test((value ?? '') as string);
  };
}

function read(event: unknown, key: string, args: readonly unknown[] = []): unknown {
  const member = (event as Record<string, unknown> | null | undefined)?.[key];
  return typeof member === 'function' ? Reflect.apply(member, event, args) : member;
}

function isPresent(value: unknown): boolean {
  return value !== undefined && value !== null && value !== false;
}

import { equal } from './equal';

/** The keys that a guard can read: properties, and methods that need no argument. */
export type ReadableKey<Event> = {
  [Key in keyof Event & string]: Event[Key] extends (...args: infer Args) => unknown
    ? [] extends Args
      ? Key
      : never
    : Key;
}[keyof Event & string];

type Read<Member> = Member extends () => infer Result ? Result : Member;

type Candidate<Value> =
  | Value
  | { equals(other: Value): boolean }
  | (Value extends { equals(other: infer Other): boolean } ? Other : never)
  | (Value extends string | object ? RegExp : never);

/** What a value can be matched against: an equal value, a regular expression, or a list of these. */
export type Expected<Value> = unknown extends Value
  ? unknown
  : Exclude<Candidate<Value>, readonly unknown[]> | readonly Candidate<Value>[];

// Every object literal inherits `toString` and the like, so as optional keys they would reject every pattern.
type InheritedKey = keyof typeof Object.prototype;

// With every key optional, a string or a function would pass for a pattern by `length` or `name`.
interface OnlyAnObject {
  readonly [Symbol.iterator]?: never;
  readonly [Symbol.hasInstance]?: never;
}

export type Pattern<Event> = OnlyAnObject & {
  readonly [Key in Exclude<ReadableKey<Event>, InheritedKey>]?: Expected<Read<Event[Key]>>;
};

type CallOn<Event> = {
  [Key in keyof Event & string]: Event[Key] extends (...args: infer Args) => infer Result
    ? Call<Key, Readonly<Args>, Expected<Result>>
    : never;
}[keyof Event & string];

type SingleGuard<Event> =
  | ReadableKey<Event>
  | Pattern<Event>
  | CallOn<Event>
  | Finder<Event, unknown>
  | ((event: Event) => unknown);

/** A condition on an event. A list of them matches when any one does. */
export type Guard<Event> = SingleGuard<Event> | readonly SingleGuard<Event>[];

export class Call<Method extends string, Args extends readonly unknown[], Value> {
  constructor(
    readonly method: Method,
    readonly args: Args,
    readonly expected: Value,
  ) {}

  equals(other: unknown): boolean {
    return (
      other instanceof Call &&
      this.method === other.method &&
      equal(this.args, other.args) &&
      equal(this.expected, other.expected)
    );
  }
}

export class Finder<Event, Found> {
  constructor(
    readonly key: unknown,
    readonly find: (event: Event) => Found | undefined | null | false,
  ) {}

  equals(other: unknown): boolean {
    return other instanceof Finder && equal(this.key, other.key);
  }
}

type Class<Instance> = abstract new (...args: never[]) => Instance;

// One predicate per class, since `clear` compares functions by identity.
const instanceGuards = new WeakMap<Class<unknown>, (event: unknown) => boolean>();

/** Matches an instance of the class, and narrows the handler's event to it. */
export function instanceOf<Instance>(
  type: Class<Instance> | { readonly prototype: Instance; readonly name: string },
): (event: unknown) => event is Instance {
  if (typeof type !== 'function' || type.prototype === undefined) {
    throw new TypeError('instanceOf takes a class.');
  }
  const guard = instanceGuards.get(type) ?? ((event: unknown) => event instanceof type);
  instanceGuards.set(type, guard);
  return guard as (event: unknown) => event is Instance;
}

/** Matches when `event[method](...args)` gives what is expected. */
export function call<
  const Method extends string,
  const Args extends readonly unknown[],
  const Value,
>(method: Method, args: Args, expected: Value): NoInfer<Call<Method, Args, Value>> {
  if (typeof method !== 'string' || !Array.isArray(args)) {
    throw new TypeError('call takes the name of a method, a list of arguments and a value.');
  }
  return new Call<Method, Args, Value>(method, args, expected);
}

/**
 * Matches when `find` gives anything but `undefined`, `null` or `false`, and hands that to the
 * handler as its second argument. Finders with equal keys are equal guards.
 */
export function finder<Event, Found>(
  key: unknown,
  find: (event: Event) => Found | undefined | null | false,
): Finder<Event, NoInfer<Found>> {
  if (typeof find !== 'function') throw new TypeError('finder takes a key and a function.');
  return new Finder(key, find);
}

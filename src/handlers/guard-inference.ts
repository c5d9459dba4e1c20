/** What the compiler can tell from a list of guards that is written out. */
import type { Call, Finder, Pattern } from './guards';

type NoPattern =
  | string
  | ((event: never) => unknown)
  | Finder<never, unknown>
  | Call<string, readonly unknown[], unknown>;

type CheckedSingle<Event, G> = G extends NoPattern
  ? G
  : { [Key in keyof G]: Key extends keyof Pattern<Event> ? G[Key] : never };

type CheckedGuard<Event, G> = G extends readonly unknown[]
  ? { [Index in keyof G]: CheckedSingle<Event, G[Index]> }
  : CheckedSingle<Event, G>;

/**
 * An inferred type argument is not checked for excess keys, so a misspelt key beside a right one
 * would compile. This turns such a key into `never`.
 */
export type Checked<Event, Guards extends readonly unknown[]> = Guards &
  NoInfer<
    number extends Guards['length']
      ? unknown
      : { [Index in keyof Guards]: CheckedGuard<Event, Guards[Index]> }
  >;

type Narrow<Event, Type> = Event extends Type ? Event : Type extends Event ? Type : never;

type NarrowedBy<Event, G> = G extends readonly (infer Alternative)[]
  ? NarrowedBy<Event, Alternative>
  : G extends ((event: Event) => event is infer Type extends Event)
    ? Type
    : G extends (event: unknown) => event is infer Type
      ? [Narrow<Event, Type>] extends [never]
        ? Event & Type
        : Narrow<Event, Type>
      : Event;

/** The event, as far as `instanceOf` and type predicates have narrowed it. */
export type Narrowed<Event, Guards> = Guards extends readonly [infer First, ...infer Rest]
  ? Narrowed<NarrowedBy<Event, First>, Rest>
  : Event;

type FoundByGuard<G, Earlier> = G extends readonly (infer Alternative)[]
  ? FoundByGuard<Alternative, Earlier>
  : G extends Finder<never, infer Found>
    ? Found
    : Earlier;

/** What the last finder in the list hands over. */
export type FoundBy<Guards, Earlier = undefined> = Guards extends readonly [
  infer First,
  ...infer Rest,
]
  ? FoundBy<Rest, FoundByGuard<First, Earlier>>
  : Earlier;

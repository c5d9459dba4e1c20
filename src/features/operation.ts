/**
 * An operation is something that an account can be asked to do. It is declared once, where it is implemented.
 * The account's type, the calls between windows and the library's methods are derived from that.
 */
import * as v from 'valibot';

/** The schema that the library checks an argument against, since JavaScript callers have no type checks. */
export type Parameter<Value = unknown> = [name: string, schema: v.GenericSchema<unknown, Value>];

export interface Rules {
  /** Whether to retry the call if the window that owns the account closed before it answered. */
  mayRepeat: boolean;
}

export interface LibraryRules<Takes = Parameter[]> extends Rules {
  /** One schema for each parameter, in order. */
  takes: Takes;
  /** The library unlocks the encryption keys first. Otherwise that happens only at `connect`. */
  needsKeys?: boolean;
}

type Call<Args extends unknown[], Result> = (...args: Args) => Promise<Result>;

/** For the editor and the library. Arguments and results are plain data, so that they can cross windows. */
export function operation<Args extends unknown[], Result>(
  rules: LibraryRules<NoInfer<{ [Index in keyof Args]-?: Parameter<Args[Index]> }>>,
  run: (...args: Args) => Result | Promise<Result>,
): Call<Args, Result> & LibraryRules {
  return Object.assign(async (...args: Args) => run(...args), rules as LibraryRules);
}

/** For an operation that only the editor's interface needs. The library does not expose it. */
export function editorOperation<Args extends unknown[], Result>(
  { mayRepeat }: Rules,
  run: (...args: Args) => Result | Promise<Result>,
): Call<Args, Result> & Rules {
  return Object.assign(async (...args: Args) => run(...args), { mayRepeat });
}

/** Operations as plain functions, without their rules. */
export type Calls<Operations> = {
  [Name in keyof Operations]: Operations[Name] extends Call<infer Args, infer Result>
    ? (...args: Args) => Promise<Result>
    : never;
};

export const text = (name: string): Parameter<string> => [name, v.string()];

/** An optional value. `null` counts as omitted. */
export function maybe<Value>(
  schema: v.GenericSchema<unknown, Value>,
): v.OptionalSchema<v.GenericSchema<unknown, Value | undefined>, undefined> {
  return v.optional(
    v.pipe(
      v.nullable(schema),
      v.transform((value) => value ?? undefined),
    ),
  );
}

export const maybeText = (name: string): Parameter<string | undefined> => [name, maybe(v.string())];

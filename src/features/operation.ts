/**
 * Something that an account can be asked to do. It is declared once, where it is done. The account's
 * type, the calls between windows and the library's methods all follow from that.
 */
import * as v from 'valibot';

/** What the library checks an argument against, for callers in JavaScript, whom no compiler warns. */
export type Parameter<Value = unknown> = [name: string, schema: v.GenericSchema<unknown, Value>];

export interface Rules {
  /** Whether to call it again if the window that owns the account closed before it answered. */
  mayRepeat: boolean;
}

export interface LibraryRules<Takes = Parameter[]> extends Rules {
  /** One for each parameter, in order. */
  takes: Takes;
  /** The library unlocks the encryption keys first, which otherwise waits for `connect`. */
  needsKeys?: boolean;
}

type Call<Args extends unknown[], Result> = (...args: Args) => Promise<Result>;

/** For the editor and the library. Arguments and results are plain data, so that they cross windows. */
export function operation<Args extends unknown[], Result>(
  rules: LibraryRules<NoInfer<{ [Index in keyof Args]-?: Parameter<Args[Index]> }>>,
  run: (...args: Args) => Result | Promise<Result>,
): Call<Args, Result> & LibraryRules {
  return Object.assign(async (...args: Args) => run(...args), rules as LibraryRules);
}

/** For the editor alone: what serves its interface, and is no use to a program. */
export function editorOperation<Args extends unknown[], Result>(
  rules: Rules,
  run: (...args: Args) => Result | Promise<Result>,
): Call<Args, Result> & Rules {
  return Object.assign(async (...args: Args) => run(...args), rules);
}

/** Operations as plain functions, without their rules. */
export type Calls<Operations> = {
  [Name in keyof Operations]: Operations[Name] extends Call<infer Args, infer Result>
    ? (...args: Args) => Promise<Result>
    : never;
};

export const text = (name: string): Parameter<string> => [name, v.string()];

/** `null` counts as left out. */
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

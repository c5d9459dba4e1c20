import { inspect } from 'node:util';
import { compileGuards, type Match, type Matcher } from './compile-guards';
import { equal } from './equal';
import type { Checked, FoundBy, Narrowed } from './guard-inference';
import type { Guard } from './guards';

/** Returned by a handler to leave the event to the next one. */
export const PASS: unique symbol = Symbol('PASS');
/** Returned by a handler to end the chain, even a broadcast. */
export const HALT: unique symbol = Symbol('HALT');

export type Handler<Event, Found = undefined> = (event: Event, found: Found) => unknown;

export interface Registration {
  readonly id: number;
  readonly dispose: () => void;
}

export interface HandlerOptions {
  /** Higher runs first; equal runs in order of declaration. The default is 0. */
  priority?: number;
  /** Remove the handler when its guards match, just before it runs. */
  once?: boolean;
}

export interface DispatcherOptions {
  /** A falsy result goes on to the next handler, as `PASS` does. */
  continueOnFalsy?: boolean;
}

export interface TriggerOptions {
  /** Run every matching handler, whatever the others return or throw, until one halts. */
  broadcast?: boolean;
  /** Receives a handler's promise rejection and, in a broadcast, whatever is thrown. */
  onError?: (error: unknown) => void;
}

/** No handler ran; all that ran passed; one took the event; one returned `HALT`. */
export type Outcome = 'unmatched' | 'passed' | 'handled' | 'halted';

interface Entry {
  readonly id: number;
  readonly channel: PropertyKey;
  readonly guards: readonly unknown[];
  readonly matches: Matcher;
  readonly handler: Handler<unknown, unknown>;
  readonly priority: number;
  readonly once: boolean;
  /** Set when a `once` handler runs: an outer trigger may still have it in its chain. */
  spent: boolean;
}

const EVERY_CHANNEL = Symbol('every channel');

/** Hands events to the handlers whose guards match. `Channels` maps names to event types. */
export class Dispatcher<Channels extends object = Record<string, unknown>> {
  readonly #entries = new Map<number, Entry>();
  /** A chain is replaced, never changed, so a trigger keeps the one it began with. */
  readonly #chains = new Map<PropertyKey, readonly Entry[]>();
  readonly #continueOnFalsy: boolean;
  #lastId = 0;

  constructor({ continueOnFalsy = false }: DispatcherOptions = {}) {
    this.#continueOnFalsy = continueOnFalsy;
  }

  on<Channel extends keyof Channels>(
    channel: Channel,
    handler: Handler<Channels[Channel]>,
    options?: HandlerOptions,
  ): Registration;
  on<Channel extends keyof Channels, const Guards extends readonly Guard<Channels[Channel]>[]>(
    channel: Channel,
    guards: Checked<Channels[Channel], Guards>,
    handler: Handler<Narrowed<Channels[Channel], Guards>, FoundBy<Guards>>,
    options?: HandlerOptions,
  ): Registration;
  on(channel: PropertyKey, ...rest: unknown[]): Registration {
    return this.#add(channel, rest);
  }

  /** Adds a handler for every channel. It runs after the channel's own, whatever its priority. */
  onAny(handler: Handler<Channels[keyof Channels]>, options?: HandlerOptions): Registration;
  onAny<const Guards extends readonly Guard<Channels[keyof Channels]>[]>(
    guards: Checked<Channels[keyof Channels], Guards>,
    handler: Handler<Narrowed<Channels[keyof Channels], Guards>, FoundBy<Guards>>,
    options?: HandlerOptions,
  ): Registration;
  onAny(...rest: unknown[]): Registration {
    return this.#add(EVERY_CHANNEL, rest);
  }

  off(id: number): void {
    const entry = this.#entries.get(id);
    if (entry) this.#remove(entry.channel, (other) => other === entry);
  }

  /** Removes every handler, a channel's, or those of a channel that have equal guards. */
  clear<Channel extends keyof Channels>(
    channel?: Channel,
    guards?: readonly Guard<Channels[Channel]>[],
  ): void {
    if (channel === undefined) {
      this.#entries.clear();
      this.#chains.clear();
    } else {
      this.#remove(channel, (entry) => guards === undefined || equal(entry.guards, guards));
    }
  }

  /** Runs the channel's handlers, then the global ones. True if any handler ran. */
  trigger<Channel extends keyof Channels>(
    channel: Channel,
    event: Channels[Channel],
    options?: TriggerOptions,
  ): boolean {
    return this.dispatch(channel, event, options) !== 'unmatched';
  }

  /** As `trigger`, but tells how the chain ended. */
  dispatch<Channel extends keyof Channels>(
    channel: Channel,
    event: Channels[Channel],
    { broadcast = false, onError = broadcast ? warn : undefined }: TriggerOptions = {},
  ): Outcome {
    let outcome: Outcome = 'unmatched';
    const own = this.#chain(channel);
    const global = this.#chains.get(EVERY_CHANNEL);
    const match: Match = { found: undefined };
    for (const entry of global ? [...own, ...global] : own) {
      match.found = undefined;
      let result: unknown;
      let ran = false;
      try {
        ran = !entry.spent && entry.matches(event, match) && this.#claim(entry);
        if (ran) result = entry.handler.call(undefined, event, match.found);
      } catch (error) {
        if (!broadcast) throw error;
        onError?.(error);
      }
      if (!ran) continue;

      if (onError && isThenable(result)) result.then(undefined, onError);
      if (result === HALT) return 'halted';
      if (result === PASS || (this.#continueOnFalsy && !result)) {
        if (outcome === 'unmatched') outcome = 'passed';
      } else {
        outcome = 'handled';
        if (!broadcast) break;
      }
    }
    return outcome;
  }

  #chain(channel: PropertyKey): readonly Entry[] {
    return this.#chains.get(channel) ?? [];
  }

  #claim(entry: Entry): boolean {
    if (!entry.once) return true;
    // The entry's own guard may have triggered the channel again.
    if (entry.spent) return false;
    entry.spent = true;
    this.off(entry.id);
    return true;
  }

  #add(channel: PropertyKey, args: unknown[]): Registration {
    const unguarded = typeof args[0] === 'function' && typeof args[1] !== 'function';
    const [guards, handler, options = {}] = unguarded ? [[], ...args] : args;
    const matches = compileGuards(guards);
    const { priority = 0, once = false } = options as HandlerOptions;
    if (typeof handler !== 'function') throw new TypeError('A handler must be a function.');
    if (typeof priority !== 'number' || Number.isNaN(priority)) {
      throw new TypeError('A priority must be a number.');
    }

    const id = ++this.#lastId;
    const entry: Entry = {
      id,
      channel,
      guards: [...(guards as unknown[])],
      matches,
      handler: handler as Entry['handler'],
      priority,
      once,
      spent: false,
    };
    const chain = this.#chain(channel);
    const place = chain.findLastIndex((other) => other.priority >= priority) + 1;
    this.#chains.set(channel, chain.toSpliced(place, 0, entry));
    this.#entries.set(id, entry);
    return { id, dispose: () => this.off(id) };
  }

  #remove(channel: PropertyKey, unwanted: (entry: Entry) => boolean): void {
    const kept: Entry[] = [];
    for (const entry of this.#chain(channel)) {
      if (unwanted(entry)) this.#entries.delete(entry.id);
      else kept.push(entry);
    }
    if (kept.length > 0) this.#chains.set(channel, kept);
    else this.#chains.delete(channel);
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** A broadcast continues after a failure, so the failure is emitted as a warning rather than lost. */
function warn(error: unknown): void {
  process.emitWarning(error instanceof Error ? error : inspect(error));
}

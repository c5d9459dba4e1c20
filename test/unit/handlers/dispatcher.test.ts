import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  Dispatcher,
  HALT,
  PASS,
  type DispatcherOptions,
  type Outcome,
} from '../../../src/handlers/dispatcher';

interface Channels {
  a: { n: number };
  b: { n: number };
}

const ONE = { n: 1 };
const failure = new Error('broken');

function fail(): never {
  throw failure;
}

function setUp(options?: DispatcherOptions) {
  const ran: unknown[] = [];
  const note = (name: unknown, result?: unknown) => () => {
    ran.push(name);
    return result;
  };
  return { handlers: new Dispatcher<Channels>(options), ran, note };
}

afterEach(() => vi.restoreAllMocks());

describe('the chain', () => {
  test('holds only the handlers of its channel', () => {
    const { handlers, ran, note } = setUp();
    handlers.on('b', note('b'));
    expect(handlers.trigger('a', ONE)).toBe(false);
    expect(handlers.trigger('b', ONE)).toBe(true);
    expect(ran).toEqual(['b']);
  });

  test('runs by priority, then by declaration, and the global handlers last', () => {
    const { handlers, ran, note } = setUp();
    handlers.onAny(note('global', PASS));
    handlers.onAny([], note('urgent global', PASS), { priority: 99 });
    handlers.on('a', note('low', PASS), { priority: -1 });
    handlers.on('a', note('first', PASS));
    handlers.on('a', [], note('high', PASS), { priority: 10 });
    handlers.on('a', note('second', PASS), { priority: 0 });
    handlers.trigger('a', ONE);
    expect(ran).toEqual(['high', 'first', 'second', 'low', 'urgent global', 'global']);
  });

  test.each<[string, unknown[], number, Outcome]>([
    ['plain', [], 0, 'unmatched'],
    ['plain', [undefined, 1], 1, 'handled'],
    ['plain', [false, 1], 1, 'handled'],
    ['plain', [PASS, 1, 1], 2, 'handled'],
    ['plain', [PASS, PASS], 2, 'passed'],
    ['plain', [HALT, 1], 1, 'halted'],
    ['plain', [Promise.resolve(PASS), 1], 1, 'handled'],
    ['broadcast', [true, undefined, PASS], 3, 'handled'],
    ['broadcast', [PASS, PASS], 2, 'passed'],
    ['broadcast', [true, HALT, true], 2, 'halted'],
    ['continueOnFalsy', [undefined, false, 0, PASS], 4, 'passed'],
    ['continueOnFalsy', [null, 'taken', 1], 2, 'handled'],
    ['continueOnFalsy', [HALT, 1], 1, 'halted'],
  ])('%s, with the results %o, runs %i and is %s', (mode, results, count, outcome) => {
    const { handlers, ran, note } = setUp({ continueOnFalsy: mode === 'continueOnFalsy' });
    for (const result of results) handlers.on('a', note('handler', result));
    const options = { broadcast: mode === 'broadcast' };
    expect(handlers.dispatch('a', ONE, options)).toBe(outcome);
    expect(ran).toHaveLength(count);
    expect(handlers.trigger('a', ONE, options)).toBe(count > 0);
  });

  test('reaches no global handler once the channel has taken the event', () => {
    const { handlers, ran, note } = setUp();
    handlers.onAny(note('global'));
    handlers.on('a', note('a'));
    handlers.trigger('a', ONE);
    handlers.trigger('b', ONE);
    expect(ran).toEqual(['a', 'global']);
  });

  test('is made of the handlers that were registered when the trigger began', () => {
    const { handlers, ran, note } = setUp();
    handlers.on('a', () => {
      handlers.clear();
      handlers.on('a', note('added', PASS));
      handlers.onAny(note('added global'));
      return PASS;
    });
    handlers.on('a', note('removed', PASS));
    handlers.trigger('a', ONE);
    expect(ran).toEqual(['removed']);
    handlers.trigger('a', ONE);
    expect(ran).toEqual(['removed', 'added', 'added global']);
  });

  test.each([
    ['a missing handler', [[]]],
    ['a handler that is no function', [[], 'handler']],
    ['a priority that is no number', [fail, { priority: '1' }]],
    ['a priority that is NaN', [fail, { priority: NaN }]],
  ])('refuses %s', (_, args) => {
    const { handlers } = setUp();
    expect(() => handlers.on('a', ...(args as [never]))).toThrow(TypeError);
    expect(handlers.trigger('a', ONE)).toBe(false);
  });
});

describe('a failure', () => {
  test('reaches the caller without broadcast', () => {
    const { handlers, ran, note } = setUp();
    const onError = vi.fn();
    handlers.on('a', fail);
    handlers.on('a', note('next'));
    expect(() => handlers.trigger('a', ONE, { onError })).toThrow(failure);
    expect(ran).toEqual([]);
    expect(onError).not.toHaveBeenCalled();
  });

  test('of a handler or a guard is reported in a broadcast, and the rest run', () => {
    const { handlers, ran, note } = setUp();
    const onError = vi.fn();
    handlers.on('a', fail);
    handlers.on('a', [fail], note('guarded'));
    handlers.onAny(note('last'));
    handlers.trigger('a', ONE, { broadcast: true, onError });
    expect(onError.mock.calls).toEqual([[failure], [failure]]);
    expect(ran).toEqual(['last']);
  });

  test('of a handler counts as a run, and that of a guard does not', () => {
    const { handlers } = setUp();
    const options = { broadcast: true, onError: vi.fn() };
    handlers.on('a', fail);
    handlers.on('b', [fail], () => undefined);
    expect(handlers.trigger('a', ONE, options)).toBe(true);
    expect(handlers.trigger('b', ONE, options)).toBe(false);
  });

  test.each([true, false])('of a promise is reported, with broadcast %s', async (broadcast) => {
    const { handlers } = setUp();
    handlers.on('a', () => Promise.reject(failure));
    const reported = new Promise((onError) => handlers.trigger('a', ONE, { broadcast, onError }));
    expect(await reported).toBe(failure);
  });

  test('becomes a warning in a broadcast that has no onError', () => {
    const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const { handlers, ran, note } = setUp();
    handlers.on('a', fail);
    handlers.on('a', note('next'));
    handlers.trigger('a', ONE, { broadcast: true });
    expect(emitWarning.mock.calls).toEqual([[failure]]);
    expect(ran).toEqual(['next']);
  });
});

describe('a once handler', () => {
  const once = { once: true };

  test('is kept until its guards match', () => {
    const { handlers, note } = setUp();
    handlers.on('a', [{ n: 2 }], note('once'), once);
    expect([1, 2, 2].map((n) => handlers.trigger('a', { n }))).toEqual([false, true, false]);
  });

  test.each([
    ['throws', fail],
    ['halts', () => HALT],
    ['passes', () => PASS],
  ])('runs once when it %s', (_, handler) => {
    const { handlers } = setUp();
    const options = { broadcast: true, onError: vi.fn() };
    handlers.on('a', handler, once);
    expect([1, 2].map(() => handlers.trigger('a', ONE, options))).toEqual([true, false]);
  });

  test('runs once when it is global', () => {
    const { handlers, note } = setUp();
    handlers.onAny(note('once'), once);
    expect([handlers.trigger('a', ONE), handlers.trigger('b', ONE)]).toEqual([true, false]);
  });

  test('runs once when it triggers its own channel', () => {
    const { handlers, ran } = setUp();
    handlers.on('a', () => ran.push(handlers.trigger('a', ONE)), once);
    handlers.trigger('a', ONE);
    expect(ran).toEqual([false]);
  });

  test('runs once when an earlier handler triggers the channel', () => {
    const { handlers, ran, note } = setUp();
    handlers.on('a', [{ n: 1 }], () => handlers.trigger('a', { n: 2 }) && PASS);
    handlers.on('a', note('once'), once);
    handlers.trigger('a', ONE);
    expect(ran).toEqual(['once']);
  });

  test('runs once when its guard triggers the channel', () => {
    const { handlers, ran, note } = setUp();
    handlers.on('a', [({ n }) => n === 2 || handlers.trigger('a', { n: 2 })], note('once'), once);
    handlers.trigger('a', ONE);
    expect(ran).toEqual(['once']);
  });
});

describe('removal', () => {
  type Handlers = Dispatcher<Channels>;

  test.each<[string, (handlers: Handlers) => void, string[]]>([
    ['everything', (handlers) => handlers.clear(), []],
    ['a channel', (handlers) => handlers.clear('a'), ['any', 'b', 'any']],
    ['equal guards', (handlers) => handlers.clear('a', [{ n: 1 }]), ['bare', 'any', 'b', 'any']],
    ['no guards', (handlers) => handlers.clear('a', []), ['a', 'any', 'b', 'any']],
  ])('clears %s', (_, clear, left) => {
    const { handlers, ran, note } = setUp();
    handlers.on('a', [{ n: 1 }], note('a', PASS));
    handlers.on('a', note('bare', PASS));
    handlers.on('b', [{ n: 1 }], note('b', PASS));
    handlers.onAny([{ n: 1 }], note('any'));
    clear(handlers);
    handlers.trigger('a', ONE);
    handlers.trigger('b', ONE);
    expect(ran).toEqual(left);
  });

  test('takes one registration of a handler, however often it is asked to', () => {
    const { handlers, ran, note } = setUp();
    const handler = note('same', PASS);
    const { dispose } = handlers.on('a', handler);
    const { id } = handlers.onAny(handler);
    handlers.on('a', handler);
    dispose();
    dispose();
    handlers.off(id);
    handlers.off(id);
    handlers.trigger('a', ONE);
    expect(ran).toEqual(['same']);
  });

  test('does not reach a handler that was added after a clear', () => {
    const { handlers, note } = setUp();
    const old = handlers.on('a', note('old'));
    handlers.clear();
    handlers.on('a', note('new'));
    old.dispose();
    expect(handlers.trigger('a', ONE)).toBe(true);
  });
});

test('any handlers and triggers run as a sorted list would have them', () => {
  const channel = fc.constantFrom<keyof Channels>('a', 'b');
  const n = fc.nat(1);
  const handler = fc.record({
    channel: fc.option(channel),
    n,
    priority: fc.integer({ min: -1, max: 1 }),
    once: fc.boolean(),
    disposed: fc.constantFrom(false, false, false, true),
    result: fc.constantFrom<unknown>(PASS, PASS, HALT, undefined),
  });
  const trigger = fc.record({ channel, n, broadcast: fc.boolean() });

  fc.assert(
    fc.property(fc.array(handler), fc.array(trigger), (specs, triggers) => {
      const { handlers, ran, note } = setUp();
      for (const [index, spec] of specs.entries()) {
        const args = [[{ n: spec.n }], note(index, spec.result), spec] as const;
        const { dispose } = spec.channel
          ? handlers.on(spec.channel, ...args)
          : handlers.onAny(...args);
        if (spec.disposed) dispose();
      }
      const live = new Map(
        [...specs.entries()]
          .filter(([, spec]) => !spec.disposed)
          .sort(([, x], [, y]) => +!x.channel - +!y.channel || y.priority - x.priority),
      );

      for (const { channel, n, broadcast } of triggers) {
        const expected = [];
        for (const [index, spec] of live) {
          if ((spec.channel ?? channel) !== channel || spec.n !== n) continue;
          expected.push(index);
          if (spec.once) live.delete(index);
          if (spec.result === HALT || (!broadcast && spec.result !== PASS)) break;
        }
        expect(handlers.trigger(channel, { n }, { broadcast })).toBe(expected.length > 0);
        expect(ran.splice(0)).toEqual(expected);
      }
    }),
    { seed: 6120, numRuns: 300 },
  );
});

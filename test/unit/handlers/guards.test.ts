import { runInNewContext } from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import { Dispatcher } from '../../../src/handlers/dispatcher';
import { call, finder, instanceOf, type Guard } from '../../../src/handlers/guards';

type Event = Record<string, unknown>;

class Caseless {
  constructor(readonly text: string) {}
  equals(other: unknown): boolean {
    return String(other).toLowerCase() === this.text.toLowerCase();
  }
  toString(): string {
    return this.text;
  }
}

function dispatcherWith(guards: unknown, handler: unknown = () => undefined) {
  const handlers = new Dispatcher<{ event: Event }>();
  handlers.on('event', guards as Guard<Event>[], handler as () => void);
  return handlers;
}

const attrs = {
  known: { name: 'gone' } as Event,
  attr(name: string) {
    return this.known[name];
  },
};

describe('a guard', () => {
  test.each<[string, unknown[], unknown, boolean]>([
    ['no guards', [], {}, true],
    ['all of a list', ['a', 'b'], { a: 1, b: 1 }, true],
    ['part of a list', ['a', 'b'], { a: 1 }, false],
    ['an instance', [instanceOf(Error)], new TypeError(), true],
    ['no instance', [instanceOf(TypeError)], new Error(), false],
    ['a true property', ['a'], { a: true }, true],
    ['a zero', ['a'], { a: 0 }, true],
    ['an empty string', ['a'], { a: '' }, true],
    ['a false property', ['a'], { a: false }, false],
    ['a null property', ['a'], { a: null }, false],
    ['an absent property', ['a'], {}, false],
    ['a property of no event', ['a'], undefined, false],
    ['a method that gives true', ['a'], { a: () => true }, true],
    ['a method that gives false', ['a'], { a: () => false }, false],
    ['an equal value', [{ body: 'exit' }], { body: 'exit' }, true],
    ['another value', [{ body: 'exit' }], { body: 'exit!' }, false],
    ['a value of another type', [{ n: 1 }], { n: '1' }, false],
    ['every key', [{ a: 1, b: 2 }], { a: 1, b: 2, c: 3 }, true],
    ['one key of two', [{ a: 1, b: 2 }], { a: 1, b: 3 }, false],
    ['a wanted absence', [{ a: undefined }], {}, true],
    ['an unwanted presence', [{ a: undefined }], { a: 1 }, false],
    ["a method's result", [{ size: 2 }], { size: () => 2 }, true],
    ['equals in the guard', [{ a: new Caseless('X') }], { a: 'x' }, true],
    ['equals in the event', [{ a: 'x' }], { a: new Caseless('X') }, true],
    ['equals that refuses', [{ a: 'y' }], { a: new Caseless('X') }, false],
    ['the same moment', [{ at: new Date(5) }], { at: new Date(5) }, true],
    ['another moment', [{ at: new Date(5) }], { at: new Date(6) }, false],
    ['equal plain data', [{ a: { b: [1] } }], { a: { b: [1] } }, true],
    ['more plain data', [{ a: { b: 1 } }], { a: { b: 1, c: 1 } }, false],
    ['an expression', [{ body: /exit/ }], { body: 'please exit' }, true],
    ['an expression that fails', [{ body: /exit/ }], { body: 'stay' }, false],
    ['a missing value as empty', [{ body: /^$/ }], {}, true],
    ['a missing value as a word', [{ body: /undefined/ }], {}, false],
    ['null as a word', [{ body: /null/ }], { body: null }, false],
    ["an object's text", [{ a: /^X$/ }], { a: new Caseless('X') }, true],
    ['a sticky expression, later on', [{ a: /b/y }], { a: 'ab' }, false],
    ['one of a list', [{ name: ['gone', 'forbidden'] }], { name: 'forbidden' }, true],
    ['none of a list', [{ name: ['gone', 'forbidden'] }], { name: 'for' }, false],
    ['an empty list of values', [{ name: [] }], {}, false],
    ['a list with an expression', [{ a: ['x', /^y/] }], { a: 'yes' }, true],
    ['a list with equals', [{ a: [new Caseless('X')] }], { a: 'x' }, true],
    ['a call', [call('attr', ['name'], 'gone')], attrs, true],
    ['a call with other arguments', [call('attr', ['id'], 'gone')], attrs, false],
    ['a call and an expression', [call('attr', ['name'], /^go/)], attrs, true],
    ['a call and a list', [call('attr', ['name'], ['x', 'gone'])], attrs, true],
    ['a call of a missing method', [call('attr', ['name'], 'gone')], {}, false],
    ['a truthy function', [(event: Event) => event.a], { a: 'yes' }, true],
    ['a falsy function', [(event: Event) => event.a], { a: 0 }, false],
    ['one alternative', [['a', { b: 1 }]], { b: 1 }, true],
    ['no alternative', [['a', { b: 1 }]], { b: 2 }, false],
    ['empty alternatives', [[]], {}, false],
    ['a finder that finds a zero', [finder('k', () => 0)], {}, true],
    ['a finder that finds nothing', [finder('k', () => undefined)], {}, false],
    ['literals of another context', runInNewContext('[{ a: /x/ }]'), { a: 'xy' }, true],
  ])('decides on %s', (_, guards, event, matches) => {
    expect(dispatcherWith(guards).trigger('event', event as Event)).toBe(matches);
  });

  test.each([/exit/g, /exit/y])('keeps no state in %s', (body) => {
    const handlers = dispatcherWith([{ body }]);
    const results = [1, 2, 3].map(() => handlers.trigger('event', { body: 'exit' }));
    expect(results).toEqual([true, true, true]);
    expect(body.lastIndex).toBe(0);
  });

  test('is not asked once an earlier one has failed', () => {
    const later = vi.fn();
    dispatcherWith(['a', later]).trigger('event', {});
    expect(later).not.toHaveBeenCalled();
  });

  test('is compiled at registration', () => {
    const pattern = { a: [1] };
    const handlers = dispatcherWith([pattern]);
    pattern.a[0] = 2;
    expect(handlers.trigger('event', { a: 1 })).toBe(true);
  });
});

describe('a finder', () => {
  const find = (key: string) => finder(key, (event: Event) => event[key]);

  test.each<[string, unknown[], unknown]>([
    ['what it found', [find('a'), 'b'], 'A'],
    ['what the last of two found', [find('a'), find('b')], 'B'],
    ['what the matching alternative found', [[find('c'), find('b'), find('a')]], 'B'],
    ['nothing when another kind of guard matched', [[find('c'), 'a']], undefined],
  ])('hands over %s', (_, guards, found) => {
    const handler = vi.fn();
    const event = { a: 'A', b: 'B' };
    dispatcherWith(guards, handler).trigger('event', event);
    expect(handler.mock.calls).toEqual([[event, found]]);
  });

  test('hands nothing to the next handler', () => {
    const handlers = dispatcherWith([find('a'), 'absent']);
    const next = vi.fn();
    handlers.on('event', next);
    handlers.trigger('event', { a: 'A' });
    expect(next.mock.calls).toEqual([[{ a: 'A' }, undefined]]);
  });
});

describe('registration', () => {
  test.each<[string, unknown]>([
    ['a number', [0]],
    ['null', [null]],
    ['undefined', [undefined]],
    ['a boolean', [true]],
    ['an empty name', ['']],
    ['a bare expression', [/x/]],
    ['an instance', [new Map()]],
    ['a class', [Caseless]],
    ['an async function', [async () => false]],
    ['a function as a value', [{ a: () => true }]],
    ['a bad alternative', [['a', 1]]],
    ['guards outside a list', { a: 1 }],
    ['a function outside a list', () => true],
  ])('refuses %s', (_, guards) => {
    expect(() => dispatcherWith(guards)).toThrow(TypeError);
  });

  test.each([
    ['instanceOf', () => instanceOf('Error' as never)],
    ['call', () => call('attr', 'name' as never, 1)],
    ['finder', () => finder('key', undefined as never)],
  ])('refuses wrong arguments to %s', (name, make) => {
    expect(make).toThrow(`${name} takes`);
  });
});

describe('clear with guards', () => {
  const predicate = () => true;
  const event = Object.assign(new Error(), attrs, { a: 'x' }) as unknown as Event;

  test.each<[string, unknown[], unknown[], boolean]>([
    ['names', ['a'], ['a'], true],
    ['a longer list', ['a'], ['a', 'attr'], false],
    ['no guards', ['a'], [], false],
    ['keys in another order', [{ a: 'x', b: undefined }], [{ b: undefined, a: 'x' }], true],
    ['other keys', [{ b: undefined }], [{ c: undefined }], false],
    ['expressions', [{ a: /x/i }], [{ a: /x/i }], true],
    ['other flags', [{ a: /x/i }], [{ a: /x/ }], false],
    ['values with equals', [{ a: new Caseless('x') }], [{ a: new Caseless('X') }], true],
    ['one function', [predicate], [predicate], true],
    ['two functions', [predicate], [() => true], false],
    ['one class', [instanceOf(Error)], [instanceOf(Error)], true],
    ['two classes', [instanceOf(Error)], [instanceOf(Object)], false],
    ['calls', [call('attr', ['name'], /o/)], [call('attr', ['name'], /o/)], true],
    ['other calls', [call('attr', ['name'], /o/)], [call('attr', ['id'], /o/)], false],
    ['finders', [finder(['k', 1], () => 1)], [finder(['k', 1], () => 2)], true],
    ['other finders', [finder(['k', 1], predicate)], [finder(['k', 2], predicate)], false],
    ['alternatives', [['a', { b: 1 }]], [['a', { b: 1 }]], true],
  ])('compares %s', (_, registered, given, removed) => {
    const handlers = dispatcherWith(registered);
    expect(handlers.trigger('event', event)).toBe(true);
    handlers.clear('event', given as Guard<Event>[]);
    expect(handlers.trigger('event', event)).toBe(!removed);
  });
});

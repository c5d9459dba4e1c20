import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Typing } from '../../../../src/view/sending/typing';
import { onlineDirectory } from '../../../support/directory';

let told, typing;
beforeEach(() => {
  told = [];
  typing = new Typing((state) => told.push(state));
});
afterEach(() => void vi.useRealTimers());

it('typing, stopping, looking away, coming back and closing are the five states', () => {
  vi.useFakeTimers();
  for (const text of ['h', 'he', 'hel']) {
    typing.typed(text);
    vi.advanceTimersByTime(4000);
  }
  expect(told).toEqual(['composing']);
  vi.runAllTimers();
  typing.viewed(false);
  vi.runAllTimers();
  typing.viewed(true);
  typing.closed();
  expect(told).toEqual(['composing', 'paused', 'inactive', 'active', 'gone']);
});

it('only reading a conversation says nothing', () => {
  vi.useFakeTimers();
  typing.viewed(true);
  typing.viewed(false);
  vi.runAllTimers();
  typing.closed();
  expect(told).toEqual([]);
});

it("the other side's typing lapses by itself", async () => {
  const { directory, client } = await onlineDirectory();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  client.write(
    '<message from="ben@example.test/a"><composing xmlns="http://jabber.org/protocol/chatstates"/></message>',
  );
  await new Promise((resolve) =>
    directory.listen(({ kind }) => kind === 'chat-state' && resolve()),
  );
  expect(directory.chatStates.get('ben@example.test')).toBe('composing');
  vi.advanceTimersByTime(60_000);
  expect(directory.chatStates.size).toBe(0);
});

import { describe, expect, it } from 'vitest';
import { changed, refreshed } from '../../../../webview/history/timeline';

const messages = (from, to) =>
  Array.from({ length: to - from }, (_, n) => ({
    id: String(from + n),
    position: String(from + n).padStart(4, '0'),
  }));
const whole = (from, to) => ({ messages: messages(from, to), hasOlder: false, hasNewer: false });

it('history that a sync adds fills a short panel', () => {
  expect(changed(whole(500, 505), messages(480, 500), true)).toEqual(whole(480, 505));
});

it('history that a sync adds does not push out what is being read', () => {
  expect(changed(whole(500, 600), messages(0, 500), false)).toEqual({
    ...whole(500, 600),
    hasOlder: true,
  });
});

it('a message that the archive has placed elsewhere moves there', () => {
  const page = changed(whole(1, 4), [{ id: '3', position: '0000' }], true);
  expect(page.messages.map(({ id }) => id)).toEqual(['3', '1', '2']);
});

describe('a refresh', () => {
  const run = (from, to) =>
    Array.from({ length: to - from }, (_, n) => ({ id: `${from + n}`, position: `${from + n}` }));
  const page = (messages) => ({ messages, hasOlder: true, hasNewer: false });

  it('adds what was missed and drops what has gone, and keeps what is further up', () => {
    const newest = [...run(15, 17), ...run(18, 25)];
    expect(refreshed(page(run(10, 20)), page(newest), true)).toEqual(
      page([...run(10, 15), ...newest]),
    );
  });

  it('leaves no gap when more was missed than a page', () => {
    expect(refreshed(page(run(10, 20)), page(run(30, 40)), true)).toEqual({
      ...page(run(10, 20)),
      hasNewer: true,
    });
  });
});

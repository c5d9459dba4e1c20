import { expect, it } from 'vitest';
import { changed } from '../../../webview/timeline';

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

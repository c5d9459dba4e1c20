import { expect, it } from 'vitest';
import { nearest } from '../../../../src/view/code/nearest';

it('the editor gets the thread nearest to any view first, and none for a hidden file', () => {
  const threads = [0, 500, 900].map((start) => ({ start, end: start + 1 }));
  const first = (...starts) =>
    nearest(
      threads,
      starts.map((start) => ({ start, end: start + 30 })),
    )?.start;
  expect([first(490), first(650, 20), first(720), first()]).toEqual([500, 0, 900, undefined]);
});

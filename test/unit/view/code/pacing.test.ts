import { expect, it } from 'vitest';
import { isNear, nextFew } from '../../../../src/view/code/pacing';

const THREADS = Array.from({ length: 50 }, (_, n) => ({ start: 20 * n, end: 20 * n + 1 }));
const starts = (threads) => threads.map(({ start }) => start);

it('the editor gets a few threads at a time, from what is in view outwards, and none for a hidden file', () => {
  expect(starts(nextFew(THREADS, [{ start: 495, end: 530 }]))).toEqual([500, 520, 540, 480]);
  expect(nextFew(THREADS, [])).toEqual([]);
});

it('only a thread near some view is made ready for a reply', () => {
  const views = [
    { start: 0, end: 15 },
    { start: 495, end: 525 },
  ];
  expect(starts(THREADS.filter((one) => isNear(one, views)))).toEqual([0, 20, 500, 520]);
  expect(isNear(THREADS[0], [])).toBe(false);
});

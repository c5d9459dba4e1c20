import { describe, expect, it } from 'vitest';
import { timesIn } from '../../../../webview/messages/times';

describe('a day separator', () => {
  const now = new Date(2026, 2, 30, 0, 5).getTime();
  it.each([
    ['en', new Date(2026, 2, 30, 0, 1), 'Today'],
    ['en', new Date(2026, 2, 29, 0, 1), 'Yesterday'],
    ['en', new Date(2026, 2, 28, 23, 59), 'Saturday, March 28'],
    ['en', new Date(2025, 11, 31), 'December 31, 2025'],
    ['de', new Date(2026, 2, 29, 12), 'Gestern'],
  ])('in %s for %s says %s', (locale, time, label) => {
    expect(timesIn(locale).day(time.getTime(), now)).toBe(label);
  });
});

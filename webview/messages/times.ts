export interface Times {
  clock(time: number): string;
  full(time: number): string;
  day(time: number, now?: number): string;
}

export function dayOf(time: number): number {
  return new Date(time).setHours(0, 0, 0, 0);
}

const DAY_MS = 24 * 60 * 60 * 1000;

export function timesIn(locale: string): Times {
  const format = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat(locale, options);
  const clock = format({ timeStyle: 'short' });
  const full = format({ dateStyle: 'full', timeStyle: 'medium' });
  const thisYear = format({ weekday: 'long', month: 'long', day: 'numeric' });
  const otherYear = format({ dateStyle: 'long' });
  const relative = new Intl.RelativeTimeFormat(locale, { numeric: 'auto' });

  return {
    clock: (time) => clock.format(time),
    full: (time) => full.format(time),
    day(time, now = Date.now()) {
      // Rounded, because a day on which the clocks change is not 24 hours long.
      const daysAgo = Math.round((dayOf(now) - dayOf(time)) / DAY_MS);
      if (daysAgo === 0 || daysAgo === 1) {
        const word = relative.format(-daysAgo, 'day');
        return word.charAt(0).toLocaleUpperCase(locale) + word.slice(1);
      }
      const sameYear = new Date(time).getFullYear() === new Date(now).getFullYear();
      return (sameYear ? thisYear : otherYear).format(time);
    },
  };
}

/** XEP-0082 XMPP Date and Time Profiles, version 1.1. */

const DATE_TIME = /^(\d{4}-\d\d-(\d\d))T(\d\d:\d\d):(\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?$/;

/** `Date` alone would guess at any text, and take a time without a zone for local time. */
export function readDateTime(text: string | undefined): Date | undefined {
  const match = text === undefined ? null : DATE_TIME.exec(text.trim());
  if (!match) return undefined;
  const [, date = '', day, time = '', second = '', fraction = '', zone = 'Z'] = match;

  // `Date` rolls 30 February over into March, and knows no leap second.
  if (Number(day) > 28 && new Date(`${date}T00:00:00Z`).getUTCDate() !== Number(day))
    return undefined;
  const seconds = `${second === '60' ? '59' : second}.${fraction.slice(0, 3).padEnd(3, '0')}`;

  const stamp = new Date(`${date}T${time}:${seconds}${zone}`);
  return Number.isNaN(stamp.getTime()) ? undefined : stamp;
}

import type { Range } from '../../text/nodes';

/** Where a secret is. It never holds the secret itself. */
export interface Secret extends Range {
  /** Such as "a GitHub token". */
  what: () => string;
}

/** What takes a secret's place. It is no markup, and every encoding has its characters. */
export const MASK = '[masked]';

/** What people write in place of a secret, or of a part of one. */
export function isPlaceholder(value: string): boolean {
  return (
    value.includes(MASK) ||
    /x{6}|\*{3}|\.{3}|…|example|placeholder|change[_-]?(me|this)|redacted/i.test(value) ||
    /(^|[_ -])(your|dummy|fake|sample|insert|replace)[_ -]/i.test(value)
  );
}

/** Whether a value seems made by a machine, and not of words. */
export function looksRandom(value: string): boolean {
  if (value.length < 12 || /[^\w+/=.~:|%-]/.test(value) || !/[a-z]/i.test(value)) return false;
  // The start tells as much as all of it.
  const start = value.slice(0, 200);
  const numbers = start.match(/\d+/g)?.length ?? 0;
  const hasBothCases = /[a-z]/.test(start) && /[A-Z]/.test(start);
  if (/^(?=.*\d.*\d)([a-z\d]{20,}|[A-Z\d]{20,})$/.test(start)) return true;
  const words = start.match(hasBothCases ? /[A-Z]?[a-z]{3,}/g : /[a-z]{4,}/gi) ?? [];
  const inWords = words.join('').length / start.replace(/[^a-z\d]/gi, '').length;
  if (numbers >= 3) return inWords < 0.75;
  return start.length >= 16 && inWords < 0.6 && (numbers > 0 || hasBothCases);
}

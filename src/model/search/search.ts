/** A parsed search query. No input is a syntax error. */
export interface Search {
  words: string;
  /** A message must match any one entry of `from`, and any one of `in`. */
  from: string[];
  in: string[];
  /** Milliseconds since the epoch. `after` is inclusive and `before` is exclusive. */
  after?: number;
  before?: number;
  hasCode: boolean;
}

export interface SearchOptions {
  /** 50 unless given. */
  limit?: number;
  /** The address of the one conversation to look in. */
  conversation?: string;
}

const FILTER = /(?<=^|\s)(from|in|before|after|has):("[^"]*"?|\S*)/gi;
const DAYS_AGO = new Map([
  ['today', 0],
  ['yesterday', 1],
]);

/** The start of a day, a month or a year, in this computer's time zone. */
function readDate(text: string, now: Date): number | undefined {
  const ago = DAYS_AGO.get(text.toLowerCase());
  if (ago !== undefined)
    return new Date(now.getFullYear(), now.getMonth(), now.getDate() - ago).getTime();
  const [, year, month = 1, day = 1] = /^(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?$/.exec(text) ?? [];
  const date = new Date(Number(year), Number(month) - 1, Number(day));
  return date.getMonth() === Number(month) - 1 ? date.getTime() : undefined;
}

/** A filter without a value is still being typed, and is ignored. One with an invalid value counts as words. */
export function readSearch(text: string, now: Date = new Date()): Search {
  const search: Search = { words: '', from: [], in: [], hasCode: false };
  search.words = text.replace(FILTER, (whole, written: string, quoted: string) => {
    const name = written.toLowerCase() as 'from' | 'in' | 'before' | 'after' | 'has';
    const value = quoted.replaceAll('"', '').trim();
    if (value === '') return '';
    if (name === 'from' || name === 'in') {
      search[name].push(value.replace(/^[@#](?=.)/, ''));
    } else if (name === 'has') {
      if (!'code'.startsWith(value.toLowerCase())) return whole;
      search.hasCode = true;
    } else if ((search[name] = readDate(value, now)) === undefined) {
      return whole;
    }
    return '';
  });
  return search;
}

/** Latin, Greek and Cyrillic accents, and the vowel marks of Hebrew and Arabic. */
const ACCENTS = /[\u0300-\u036f\u0591-\u05bd\u05bf-\u05c2\u05c7\u064b-\u065f\u0670]/g;
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
};

/** Removes case, accents and differences of width. The result is part of the storage format. */
export function fold(text: string): string {
  // Normalising sorts each run of combining marks in quadratic time, so long runs are cut first.
  return text
    .replace(/([\p{M}\uff9e\uff9f]{8})[\p{M}\uff9e\uff9f]+/gu, '$1')
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .replace(/[ßæœøłđıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .normalize('NFC');
}

/** Whether the name, or a word in it, starts with the text. */
export function isNamed(name: string, text: string): boolean {
  const words = (one: string): string => ` ${fold(one).replace(/[\s._-]+/g, ' ')}`;
  return words(name).includes(words(text));
}

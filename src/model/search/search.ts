import { toTerm, type Term } from './terms';

const CONTENTS = ['code', 'link', 'file'] as const;
export type Content = (typeof CONTENTS)[number];

/** A parsed search query. No input is a syntax error. */
export interface Search {
  terms: Term[];
  /** A message must match any one entry of `from`, and any one of `in`. */
  from: string[];
  in: string[];
  /** Milliseconds since the epoch. `after` is inclusive and `before` is exclusive. */
  after?: number;
  before?: number;
  /** A message must have all of these. */
  has: Content[];
  mentionsMe: boolean;
}

export interface SearchOptions {
  /** 50 unless given. */
  limit?: number;
  /** The address of the one conversation to look in. */
  conversation?: string;
}

const MOST_TERMS = 32;
const FILTER = /^(from|in|before|after|has|mentions):(.*)$/is;
/** A phrase in quotes, maybe after a minus or a filter's name, or else anything up to a space. */
const TOKEN = /(?:-|[a-z]{2,8}:)?["“][^"”]*(?:["”][,.]?(?!\S)|$)|\S+/gi;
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

/** False if the token is no filter, or its value is invalid. One without a value is still being typed. */
function takeFilter(search: Search, token: string, now: Date): boolean {
  const [, written, quoted = ''] = FILTER.exec(token) ?? [];
  if (written === undefined) return false;
  const [name, value] = [written.toLowerCase(), quoted.replace(/["“”]/g, '').trim()];
  if (value === '') return true;
  const isStartOf = (word: string): boolean => word.startsWith(value.toLowerCase());
  if (name === 'from' || name === 'in') {
    search[name].push(value.replace(/^[@#](?=.)/, ''));
  } else if (name === 'before' || name === 'after') {
    const date = readDate(value, now);
    if (date === undefined) return false;
    search[name] = date;
  } else if (name === 'has') {
    const content = CONTENTS.find(isStartOf);
    if (!content) return false;
    search.has.push(content);
  } else {
    if (!isStartOf('me')) return false;
    search.mentionsMe = true;
  }
  return true;
}

export function readSearch(text: string, now: Date = new Date()): Search {
  const search: Search = { terms: [], from: [], in: [], has: [], mentionsMe: false };
  const tokens = (text.match(TOKEN) ?? []).filter((token) => !takeFilter(search, token, now));
  const read = (mayExclude: boolean): Term[] =>
    tokens.slice(0, MOST_TERMS).flatMap((token) => toTerm(token, mayExclude) ?? []);
  search.terms = read(true);
  // With nothing to exclude it from, `-Wall` is what the user is looking for.
  if (isEmpty(search)) search.terms = read(false);
  return search;
}

/** Whether the query asks for no messages at all. */
export function isEmpty(search: Search): boolean {
  const { terms, from, in: within, has, mentionsMe, after, before } = search;
  return (
    terms.every(({ isExcluded }) => isExcluded) &&
    from.length + within.length + has.length === 0 &&
    !mentionsMe &&
    (after ?? before) === undefined
  );
}

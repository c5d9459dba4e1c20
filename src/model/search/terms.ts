/** The words, phrases and exclusions of a query. */
import { fold } from './fold';

export interface Term {
  /** As typed, without its quotes or its minus. */
  text: string;
  /** A `word` matches the start of a word, or excludes a whole one. A `literal` has punctuation, and a `phrase` was in quotes. */
  kind: 'word' | 'literal' | 'phrase';
  isExcluded: boolean;
  /** The term's last word must end where it does. */
  isWhole: boolean;
}

/** A folded letter or digit of a script that is written with spaces. `\p{L}` takes milliseconds to compile. */
const LETTER = '[0-9a-z\\u00df-\\u0dff\\u10a0-\\u167f\\u1681-\\u1fff\\uac00-\\ud7af]';
const WORDS = new RegExp(`${LETTER}+`, 'g');
const LONGEST_TERM = 500;

/** `-v` and `-1` are an option and a number, and `--force` and `->` have no word after their minus. */
const EXCLUSION = /^-(?=["“]|\p{L}(?:[\p{L}+#]|\S\S)|[^\0-~])/u;

export function toTerm(typed: string, mayExclude: boolean): Term | undefined {
  // The pattern is slow to compile, and most searches do not need it.
  const isExcluded = mayExclude && typed.startsWith('-') && EXCLUSION.test(typed);
  const own = typed.slice(Number(isExcluded), LONGEST_TERM);
  const [, phrase, closingQuote] = /^["“]([^"”]*)(["”][,.]?|)$/.exec(own) ?? [];
  const text = phrase?.trim() ?? own;
  if (fold(text).trim() === '') return undefined;
  if (phrase !== undefined) return { text, kind: 'phrase', isExcluded, isWhole: !!closingQuote };
  const kind = /^[\p{L}\p{N}\p{M}]+$/u.test(text) ? 'word' : 'literal';
  return {
    text,
    kind,
    isExcluded,
    isWhole: kind === 'word' ? isExcluded : /^-[^-]|\d$/.test(text),
  };
}

function startOf(text: string, isPhrase: boolean): string {
  // `1.7.4` is in `v1.7.4`, but not in `11.7.4` or `2.1.7.4`.
  if (/^\d/.test(text)) return '(?<!\\d\\.?)';
  if (/^-+[a-z]/.test(text)) return `(?<!${LETTER}|-)`;
  // `userById()` is in `getUserById()`, but `C++` is not in `abc++`.
  const pattern = isPhrase ? `^${LETTER}` : `^${LETTER}(?!${LETTER})`;
  return new RegExp(pattern, 'u').test(text) ? `(?<!${LETTER})` : '';
}

/** Finds the term in text that has been through `fold`. Styling between a phrase's words does not matter. */
export function patternOf({ text, kind, isWhole, isExcluded }: Term): RegExp {
  const folded = fold(text).trim();
  const inner = folded
    .replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')
    .replace(/['’]/g, "['’]")
    .replace(/\ufe0f/g, '$&?')
    .replace(/\s+/g, '[*_~`]{0,3}\\s+[*_~`[]{0,3}');
  const start = kind === 'word' && !isExcluded ? '' : startOf(folded, kind !== 'literal');
  // `rm -rf` must not hide the very message that has "rm -rf".
  const unlessOption = isExcluded ? '(?<!\\s-)' : '';
  const endsInWord = isWhole && new RegExp(`${LETTER}$`, 'u').test(folded);
  const next = kind === 'literal' && /\d$/.test(folded) ? '\\.?\\d' : LETTER;
  return new RegExp(start + unlessOption + inner + (endsInWord ? `(?!${next})` : ''), 'u');
}

/** In text that has been through `fold`. */
export function wordsIn(folded: string): string[] {
  return folded.match(WORDS) ?? [];
}

/** Words that follow one another in `wordsIn` of every text that a phrase matches. */
export function wholeWordsOf({ text, kind, isWhole }: Term): string[] {
  const folded = fold(text).trim();
  // The text may lack an emoji's variation selector, and then has one word where the phrase has two.
  if (kind !== 'phrase' || folded.includes('\ufe0f')) return [];
  const words = wordsIn(folded);
  // A number at the start may be the end of a word. The last word may still be being typed.
  const isLastWhole = isWhole || !folded.endsWith(words.at(-1) ?? '');
  return words.slice(/^\d/.test(folded) ? 1 : 0, isLastWhole ? undefined : -1);
}

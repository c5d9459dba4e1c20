/** The words, phrases and exclusions of a query. */
import { fold } from './fold';

export interface Term {
  /** As typed, without its quotes or its minus. */
  text: string;
  /** A `word` matches the start of a word. A `literal` has punctuation, and a `phrase` was in quotes. */
  kind: 'word' | 'literal' | 'phrase';
  isExcluded: boolean;
  /** The term's last word must end where it does. */
  isWhole: boolean;
}

/** Scripts that are written without spaces, and so match anywhere. */
export const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\u30fc';
const LETTER = `(?![${UNSPACED}])[\\p{L}\\p{N}]`;
const LONGEST_TERM = 500;

/** `-v` and `-1` are an option and a number, and `--force` and `->` have no word after their minus. */
const EXCLUSION = /^-(?=["“]|\p{L}[\p{L}+#]|[^\0-~])/u;

export function toTerm(typed: string, mayExclude: boolean): Term | undefined {
  const isExcluded = mayExclude && EXCLUSION.test(typed);
  const own = typed.slice(Number(isExcluded), LONGEST_TERM);
  const [, phrase, closingQuote] = /^["“]([^"”]*)(["”]?)$/.exec(own) ?? [];
  const text = phrase?.trim() ?? own;
  if (fold(text).trim() === '') return undefined;
  if (phrase !== undefined) return { text, kind: 'phrase', isExcluded, isWhole: !!closingQuote };
  const kind = /^[\p{L}\p{N}\p{M}]+$/u.test(text) ? 'word' : 'literal';
  return { text, kind, isExcluded, isWhole: kind === 'literal' && /^-[^-]|\d$/.test(text) };
}

function startOf(text: string, isPhrase: boolean): string {
  // `1.7.4` is in `v1.7.4`, but not in `11.7.4` or `2.1.7.4`.
  if (/^\d/.test(text)) return '(?<!\\d\\.?)';
  if (/^-+\p{L}/u.test(text)) return '(?<![\\p{L}\\p{N}-])';
  // `userById()` is in `getUserById()`, but `C++` is not in `abc++`.
  const pattern = isPhrase ? `^${LETTER}` : `^(?:${LETTER}){1,2}(?!${LETTER})`;
  return new RegExp(pattern, 'u').test(text) ? `(?<!${LETTER})` : '';
}

/** Finds the term in text that has been through `fold`. Styling between a phrase's words does not matter. */
export function patternOf({ text, kind, isWhole }: Term): RegExp {
  const folded = fold(text).trim();
  const inner = folded
    .replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')
    .replace(/['’]/g, "['’]")
    .replace(/\s+/g, '[*_~`]{0,3}\\s+[*_~`]{0,3}');
  const endsInWord = isWhole && new RegExp(`${LETTER}$`, 'u').test(folded);
  const end = endsInWord ? `(?!${kind === 'literal' && /\d$/.test(folded) ? '\\d' : LETTER})` : '';
  return new RegExp((kind === 'word' ? '' : startOf(folded, kind === 'phrase')) + inner + end, 'u');
}

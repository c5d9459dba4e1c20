// SQLite's unicode61 tokenizer folds case and Latin accents, and splits at punctuation and underscores.
// It does not split camelCase, nor scripts that are written without spaces.
import { fold } from '../../model/search/fold';
import type { Term } from '../../model/search/terms';

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\u30fc';
const WORD = /[\p{L}\p{N}\p{M}]+/gu;
/** `\p{L}` takes milliseconds to compile. */
const ASCII_WORD = /[a-z\d]+/gi;
const EACH_UNSPACED = new RegExp(`[${UNSPACED}]`, 'gu');
const CAMEL_CASE_BOUNDARY =
  /(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})|(?<=\p{N})(?=[a-z]{0,3}[g-z])/gu;
const MAY_HAVE_PARTS = /[^\t-~]|[A-Za-z0-9][A-Z]|\d[a-z]{0,3}[g-z]/;
/** How many characters of an identifier are indexed from each camelCase boundary. */
const TAIL = 40;

function spaced(text: string): string {
  return fold(text).replace(EACH_UNSPACED, ' $& ').replace(/\s+/g, ' ').trim();
}

/** The words inside words, for the index; `null` when the tokenizer finds them all by itself. */
export function wordParts(text: string): string | null {
  if (!MAY_HAVE_PARTS.test(text)) return null;
  const parts = new Set<string>();
  for (const { 0: word, index } of text.matchAll(WORD)) {
    // The tokenizer takes any emoji that is newer than itself for a letter.
    const followsSymbol = text.charCodeAt(index - 1) > 0x7f;
    if (!followsSymbol && !MAY_HAVE_PARTS.test(word)) continue;
    const whole = spaced(word);
    if (followsSymbol || whole !== word.toLowerCase()) parts.add(whole);
    // Base64 and the like have a boundary every few characters, and nobody searches inside them.
    for (const { index: at } of word.length > 2 * TAIL ? [] : word.matchAll(CAMEL_CASE_BOUNDARY))
      parts.add(spaced(word.slice(at, at + TAIL)));
  }
  return [...parts].join(' ') || null;
}

const MOST_WORDS = 16;

/** Only letters and digits get through, in quotes, so no text is a syntax error. */
function wordQuery(word: string, isPrefix: boolean): string[] {
  // Splitting camelCase lets `userId` find `user_id` too.
  const forms = [...new Set([word, word.replace(CAMEL_CASE_BOUNDARY, ' ')])].flatMap(
    (form) => spaced(form).match(WORD)?.join(' ') ?? [],
  );
  const quoted = forms.map((form) => `"${form}${isPrefix ? '*' : ''}"`);
  return forms.length > 0 ? [`(${quoted.join(' OR ')})`] : [];
}

/**
 * An FTS4 query for the messages that have a word, or that may have a phrase or a literal. The index knows no
 * punctuation, so the caller has to check those.
 */
export function toQuery({ text, kind }: Term): string | undefined {
  const isAscii = !/[^\t-~]/.test(text);
  const words = [...text.matchAll(isAscii ? ASCII_WORD : WORD)]
    // A number at the start may be the end of a word, as in `v1.7.4`.
    .filter(({ 0: word, index }) => kind === 'word' || index > 0 || !/^\d/.test(word))
    .slice(0, MOST_WORDS)
    .map(({ 0: word, index }) => ({
      word,
      isPrefix: !/[\t-~]/.test(text[index + word.length] ?? ''),
    }));
  if (words.length < 2 || !isAscii)
    return words.flatMap(({ word, isPrefix }) => wordQuery(word, isPrefix)).join(' ') || undefined;
  // The words are side by side in the index too, unless one of them is only among the parts of words.
  const tokens = words.map(({ word, isPrefix }) => word.toLowerCase() + (isPrefix ? '*' : ''));
  return [`"${tokens.join(' ')}"`, ...tokens.map((one) => `parts:${one}`)].join(' OR ');
}

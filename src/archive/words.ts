// SQLite's unicode61 tokenizer folds case and Latin accents, and splits at punctuation and underscores.
// It does not split camelCase, nor scripts that are written without spaces.
import { fold } from '../model/search';

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\u30fc';
const WORD = /[\p{L}\p{N}\p{M}]+/gu;
const EACH_UNSPACED = new RegExp(`[${UNSPACED}]`, 'gu');
const HUMP = /(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu;
const MAY_HAVE_PARTS = /[^\t-~]|[A-Za-z0-9][A-Z]/;

/** The word as one, and, if that is another text, split at its humps. */
function formsOf(word: string): string[] {
  const spaced = (text: string): string =>
    fold(text).replace(EACH_UNSPACED, ' $& ').replace(/\s+/g, ' ').trim();
  const split = word.replace(HUMP, ' ');
  return split === word ? [spaced(word)] : [spaced(word), spaced(split)];
}

/** The words inside words, for the index; `null` when the tokenizer finds them all by itself. */
export function wordParts(text: string): string | null {
  if (!MAY_HAVE_PARTS.test(text)) return null;
  const parts = new Set<string>();
  for (const [word] of text.matchAll(WORD)) {
    if (!MAY_HAVE_PARTS.test(word)) continue;
    for (const form of formsOf(word)) if (form !== word.toLowerCase()) parts.add(form);
  }
  return [...parts].join(' ') || null;
}

const MOST_WORDS = 32;

/**
 * An FTS4 query for messages that have a word starting with each word of the text. Only letters and
 * digits get through, in quotes, so no text is a syntax error.
 */
export function toQuery(text: string): string | undefined {
  const terms = (text.match(WORD) ?? []).slice(0, MOST_WORDS).flatMap((word) => {
    const forms = formsOf(word).flatMap((form) => form.match(WORD)?.join(' ') ?? []);
    return forms.length > 0 ? `(${forms.map((form) => `"${form}*"`).join(' OR ')})` : [];
  });
  return terms.join(' ') || undefined;
}

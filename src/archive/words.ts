// SQLite's unicode61 tokenizer folds case and accents, and splits at punctuation and underscores. It
// does not split camelCase, nor scripts that are written without spaces.
const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\u30fc';
const WORD = /[\p{L}\p{N}\p{M}]+/gu;
const HAS_UNSPACED = new RegExp(`[${UNSPACED}]`, 'u');
const EACH_UNSPACED = new RegExp(`[${UNSPACED}]`, 'gu');
const HUMP = /(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu;
const MAY_HAVE_PARTS = new RegExp(`[${UNSPACED}]|[\\p{L}\\p{N}]\\p{Lu}`, 'u');

function spaceOut(word: string): string {
  return word.replace(EACH_UNSPACED, ' $& ').trim();
}

/** The words inside words, for the index; `null` when the tokenizer finds them all by itself. */
export function wordParts(text: string): string | null {
  if (!MAY_HAVE_PARTS.test(text)) return null;
  const parts: string[] = [];
  for (const [word] of text.matchAll(WORD)) {
    const split = spaceOut(word.replace(HUMP, ' '));
    if (split !== word) parts.push(split);
  }
  return parts.join(' ').replace(/ +/g, ' ') || null;
}

const MOST_WORDS = 32;

/**
 * An FTS4 query for messages that have a word starting with each word of the text. Only letters and
 * digits get through, in quotes, so no text is a syntax error.
 */
export function toQuery(text: string): string | undefined {
  const words = text.normalize('NFC').match(WORD)?.slice(0, MOST_WORDS);
  return words?.map((word) => `"${HAS_UNSPACED.test(word) ? spaceOut(word) : word}*"`).join(' ');
}

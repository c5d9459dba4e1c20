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
  if (!/[^\0-~]/.test(text)) return text.toLowerCase();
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

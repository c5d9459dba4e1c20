/** The pairs of neighbouring words in a text. A change to them needs a new `FORMAT` in phrase-file.ts. */
import { fold } from '../../model/search/fold';
import { wholeWordsOf, wordsIn, type Term } from '../../model/search/terms';
import { idHash } from '../storage/id-filter';

function hashPairs(words: string[]): number[] {
  return words.slice(1).map((word, before) => idHash(words[before] as string, word));
}

export function pairsIn(text: string): number[] {
  return hashPairs(wordsIn(fold(text)));
}

/** A few is enough to rule out nearly every other message, and each takes a read. */
const MOST_PAIRS = 4;

/** Pairs that every message has that matches these terms. */
export function pairsNeededBy(terms: Term[]): number[] {
  return terms
    .filter(({ isExcluded }) => !isExcluded)
    .flatMap((term) => hashPairs(wholeWordsOf(term)))
    .slice(0, MOST_PAIRS);
}

/** What waits in a composer: the user's words, and a card for each thing that they have shared. */
import { codeIn } from '../code/snippet';

export interface Draft {
  words: string;
  /** The text of each, as it will be sent. */
  cards: string[];
}

/**
 * Starts a card's first line in a stored draft, since code that the user typed may look just the same. XML
 * forbids this character, so no message loses it, and the stored text would be sent as the words and the cards.
 */
const MARK = '\u001e';

export function writeDraft({ words, cards }: Draft): string {
  return [words, ...cards].map((part) => part.replaceAll(MARK, '')).join(`\n${MARK}`);
}

export function readDraft(text: string): Draft {
  const [words = '', ...cards] = text.split(`\n${MARK}`);
  return { words, cards };
}

const blocksOf = (body: string): string[] => codeIn({ body }).map(({ text }) => text);

/** The words, and below them the cards. A fence that the words leave open is closed, so that it takes in no card. */
export function messageOf({ words, cards }: Draft): string {
  if (cards.length === 0) return words;
  const [above, below] = [words.trimEnd(), cards.join('\n')];
  if (above === '') return below;
  if (!above.includes('```')) return `${above}\n${below}`;
  const shared = blocksOf(below);
  function keepsCards(text: string): boolean {
    const [whole, apart] = [blocksOf(`${text}\n${below}`), [...blocksOf(text), ...shared]];
    return whole.length === apart.length && whole.every((block, at) => block === apart[at]);
  }
  const closed = [...new Set(above.match(/`{3,}/g))].slice(-3).map((run) => `${above}\n${run}`);
  // A zero-width space in front makes backticks ordinary text.
  const safe = [above, ...closed].find(keepsCards) ?? above.replace(/`{3,}/g, '\u200b$&');
  return `${safe}\n${below}`;
}

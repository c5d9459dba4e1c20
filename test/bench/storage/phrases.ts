/** Usage: phrases COUNT. Prints phrases of the generated chat, each with the number of messages that have it. */
import { message, wordAt } from './corpus';

/** The fourth is the hardest: its first page has a hit or two from most of the archive's files. */
const RANKS = [
  [0, 1],
  [2, 4],
  [10, 20],
  [44, 45],
  [15_000, 16_000],
];

const phrases = RANKS.map((ranks) => ({ phrase: ranks.map(wordAt).join(' '), hits: 0 }));
for (let index = 0; index < Number(process.argv[2]); index++) {
  const text = ` ${message(index, 1).body} `;
  for (const one of phrases) if (text.includes(` ${one.phrase} `)) one.hits++;
}
console.log(JSON.stringify(phrases));

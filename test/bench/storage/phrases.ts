/** Prints two-word phrases of the generated chat, by how many messages have them. */
import { sentence, wordAt } from './corpus';

const SAMPLE = 200_000;
const texts = Array.from({ length: SAMPLE }, () => ` ${sentence()} `);
const phrases = [
  [0, 1],
  [2, 4],
  [10, 20],
].map((ranks) => ranks.map(wordAt).join(' '));
const oneIn = (phrase) =>
  Math.round(SAMPLE / texts.filter((text) => text.includes(` ${phrase} `)).length);
console.log(JSON.stringify(phrases.map((phrase) => ({ phrase, oneIn: oneIn(phrase) }))));

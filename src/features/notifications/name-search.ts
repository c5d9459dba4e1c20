/** Finds a name in a text: as a whole word, and not as part of a link, an address or a path. */

export const MOST_MENTIONS = 50;

export type Range = [start: number, end: number];

/** These scripts are written without spaces, so a letter beside a name does not make it part of a word. */
const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}';
const IN_WORD = `(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}_]`;
const ENDS_IN_WORD = new RegExp(`${IN_WORD}$`, 'u');
const STARTS_IN_WORD = new RegExp(`^${IN_WORD}`, 'u');

/** A link extends to the next space, bracket or quotation mark, or to Chinese or Japanese punctuation. */
const LINK = /(?::\/\/|\bwww\.|\b(?:mailto|xmpp):)[^\s<>"“”\u3000-\u303f\uff01-\uff1f]+/giu;
/** Words that are joined by the punctuation of an address or a path, with no space between. */
const JOINED = new RegExp(`(?:${IN_WORD}|[@/\\\\~+%-]|(?<!\\.)\\.(?=[\\p{L}\\p{N}_/\\\\]))+`, 'gu');
/** A capital after a full stop more likely starts a sentence than a domain or a file extension. */
const IS_ADDRESS_OR_PATH = /[\p{L}\p{N}_](?:@[\p{L}\p{N}]|\.[a-z\d])|[/\\]/u;

function standsAlone(text: string, [start, end]: Range): boolean {
  return (
    !ENDS_IN_WORD.test(text.slice(Math.max(0, start - 2), start)) &&
    !STARTS_IN_WORD.test(text.slice(end, end + 2))
  );
}

/** Returns a test of whether a range is only part of a link, an address or a path in the text. */
function piecesOf(text: string, nicks: () => string[]): (range: Range) => boolean {
  let known: Set<string> | undefined;
  // "ana/ben" is a way to address two people.
  const namesPeople = (word: string): boolean =>
    word
      .toLowerCase()
      .split('/')
      .every((name) =>
        (known ??= new Set(nicks().map((nick) => nick.toLowerCase()))).has(name.replace(/^@/, '')),
      );
  /** Whether each character is in the same link, address or path as the one before it. */
  const isJoined = new Uint8Array(text.length + 1);
  for (const { index, 0: link } of text.matchAll(LINK))
    isJoined.fill(1, index, index + link.length);
  for (const { index, 0: word } of text.matchAll(JOINED)) {
    if (IS_ADDRESS_OR_PATH.test(word) && !namesPeople(word))
      isJoined.fill(1, index + 1, index + word.length);
  }
  return ([start, end]) => isJoined[start] === 1 || isJoined[end] === 1;
}

/** The ranges where the text has the name, ignoring case. A range includes a leading `@`. */
export function findName(text: string, name: string, nicks = (): string[] => []): Range[] {
  // Servers strip the variation selector from an emoji in a nickname, but keyboards type it.
  const letters = Array.from(name.replaceAll('\uFE0F', '') || name, (letter) =>
    letter.replace(/[\\^$.*+?()[\]{}|/]/, '\\$&'),
  );
  const pattern = new RegExp(`@?${letters.map((one) => `${one}\uFE0F?`).join('')}`, 'giu');
  const ranges: Range[] = [];
  let isPiece: ((range: Range) => boolean) | undefined;
  for (const { index, 0: found } of text.matchAll(pattern)) {
    const range: Range = [index, index + found.length];
    if (!standsAlone(text, range) || (isPiece ??= piecesOf(text, nicks))(range)) continue;
    if (ranges.push(range) === MOST_MENTIONS) break;
  }
  return ranges;
}

/** Each `@nick` in the text. If two nicknames match, the longer wins. */
export function findAddressed(text: string, nicks: string[]): { nick: string; range: Range }[] {
  if (!text.includes('@')) return [];
  const longestFirst = nicks.toSorted((a, b) => b.length - a.length);
  const isPiece = piecesOf(text, () => nicks);
  return [...text.matchAll(/@/g)].slice(0, MOST_MENTIONS).flatMap(({ index }) => {
    const rangeOf = (nick: string): Range => [index, index + 1 + nick.length];
    const nick = longestFirst.find(
      (one) => text.startsWith(one, index + 1) && standsAlone(text, rangeOf(one)),
    );
    return nick === undefined || isPiece(rangeOf(nick)) ? [] : { nick, range: rangeOf(nick) };
  });
}

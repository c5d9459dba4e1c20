import { findEmoji } from './emoji';

export interface Choice {
  /** What replaces the typed word. */
  text: string;
  label: string;
  nick?: string;
  emoji?: string;
}

export interface Completion {
  /** Where the word starts, and where the caret is. */
  start: number;
  end: number;
  choices: Choice[];
}

const MOST = 8;

function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

function nicksLike(typed: string, nicks: string[]): Choice[] {
  const wanted = folded(typed);
  const isLater = (nick: string): number => Number(!folded(nick).startsWith(wanted));
  return nicks
    .filter((nick) => folded(nick).includes(wanted))
    .sort((a, b) => isLater(a) - isLater(b))
    .slice(0, MOST)
    .map((nick) => ({ text: `@${nick} `, label: nick, nick }));
}

/** Code uses `:` and `@` for symbols and decorators, so nothing is completed there. */
function isInCode(before: string): boolean {
  const fences = before.match(/^```/gm)?.length ?? 0;
  return fences % 2 === 1 || before.slice(before.lastIndexOf('\n') + 1).split('`').length % 2 === 0;
}

/** The completions for the `@nick` or `:emoji:` at the caret. `nicks` has the most likely first. */
export function completionAt(
  text: string,
  caret: number,
  nicks: () => string[],
): Completion | undefined {
  const near = text.slice(Math.max(0, caret - 50), caret);
  const nick = /(?<![\p{L}\p{N}_])@[^\s@]{0,40}$/u.exec(near)?.[0];
  const word = nick ?? /(?<!\S):[\w+-]{2,40}:?$/.exec(near)?.[0];
  // ":-D" is an emoticon, not the start of an emoji's name.
  if (word === undefined || /^:-[A-Za-z]$/.test(word) || isInCode(text.slice(0, caret)))
    return undefined;
  const choices = nick
    ? nicksLike(nick.slice(1), nicks())
    : findEmoji(word, MOST).map(({ name, emoji }) => ({ text: emoji, label: `:${name}:`, emoji }));
  return choices.length > 0 ? { start: caret - word.length, end: caret, choices } : undefined;
}

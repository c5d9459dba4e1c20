export interface Completion {
  /** Where the `@` is, and where the caret is. */
  start: number;
  end: number;
  nicks: string[];
}

const MOST = 8;

function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

/** The nicknames that the word at the caret may become. `nicks` has the likeliest first. */
export function completionAt(
  text: string,
  caret: number,
  nicks: () => string[],
): Completion | undefined {
  const typed = /(?<![\p{L}\p{N}_])@([^\s@]{0,40})$/u.exec(
    text.slice(Math.max(0, caret - 50), caret),
  )?.[1];
  if (typed === undefined) return undefined;
  const wanted = folded(typed);
  const matches = nicks().filter((nick) => folded(nick).includes(wanted));
  const isLater = (nick: string): number => Number(!folded(nick).startsWith(wanted));
  const best = matches.sort((a, b) => isLater(a) - isLater(b)).slice(0, MOST);
  return best.length > 0 ? { start: caret - typed.length - 1, end: caret, nicks: best } : undefined;
}

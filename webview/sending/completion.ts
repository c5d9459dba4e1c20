import { fileReference } from '../../src/model/code/locations';
import { t } from '../../src/model/l10n';
import { slashCommands, type SlashCommand } from '../../src/model/sending/slash-commands';
import { isInFence } from './editing';
import { findEmoji } from './emoji';

export interface Choice {
  /** What replaces the typed word. */
  text: string;
  label: string;
  nick?: string;
  emoji?: string;
  /** Beside the label: a file's folder, or a command's help. */
  detail?: string;
  /** What a command takes. */
  takes?: string;
}

export interface Completion {
  kind: 'nick' | 'emoji' | 'command' | 'file';
  /** Where the word starts, and where the caret is. */
  start: number;
  end: number;
  choices: Choice[];
}

const MOST = 8;

function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

function nicksLike(typed: string, { nicks, names, isRoom }: Sources): Choice[] {
  const wanted = folded(typed);
  const spellings = (nick: string): string[] => [nick, names?.get(nick) ?? nick].map(folded);
  const isLater = (nick: string): number =>
    Number(!spellings(nick).some((one) => one.startsWith(wanted)));
  const people = nicks()
    .filter((nick) => spellings(nick).some((one) => one.includes(wanted)))
    .sort((a, b) => isLater(a) - isLater(b))
    .slice(0, MOST)
    .map((nick) => {
      const label = names?.get(nick) ?? nick;
      return { text: `@${nick} `, label, nick, ...(label !== nick && { detail: `@${nick}` }) };
    });
  // They are offered late, so that Enter does not call everyone by mistake.
  const everyone = [
    { text: '@here ', label: '@here', detail: t('Everyone who is in the room now') },
    { text: '@all ', label: '@all', detail: t('Everyone, also those who are away') },
  ].filter(({ label }) => isRoom && wanted.length > 1 && label.startsWith(`@${wanted}`));
  return [...people, ...everyone];
}

function commandsLike(typed: string, isRoom: boolean): Choice[] {
  const isMisplaced = ({ needsRoom = false }: SlashCommand): number => Number(needsRoom && !isRoom);
  return Object.entries(slashCommands())
    .filter(([name]) => name.startsWith(typed))
    .sort(([, a], [, b]) => isMisplaced(a) - isMisplaced(b))
    .map(([name, { takes, help }]) => ({
      text: `/${name} `,
      label: `/${name}`,
      takes,
      detail: help,
    }));
}

function fileChoice(path: string): Choice {
  const slash = path.lastIndexOf('/');
  const detail = path.slice(0, Math.max(0, slash));
  return { text: `${fileReference(path)} `, label: path.slice(slash + 1), detail };
}

/** Code uses `:`, `@` and `#` for symbols, decorators and comments, so nothing is completed there. */
function isInCode(before: string): boolean {
  return (
    isInFence(before) || before.slice(before.lastIndexOf('\n') + 1).split('`').length % 2 === 0
  );
}

export interface Sources {
  isRoom: boolean;
  /** The most likely first. */
  nicks: () => string[];
  /** The names that people are shown by, where those are not their nicknames. */
  names?: ReadonlyMap<string, string>;
  /** The paths that are known to fit. More may be asked for. */
  paths: (typed: string) => string[];
}

/** The completions for the `/command`, `@nick`, `#file` or `:emoji:` at the caret. */
export function completionAt(
  text: string,
  caret: number,
  sources: Sources,
): Completion | undefined {
  const found = (
    kind: Completion['kind'],
    word: string,
    list: () => Choice[],
  ): Completion | undefined => {
    const choices = isInCode(text.slice(0, caret)) ? [] : list();
    return choices.length > 0
      ? { kind, start: caret - word.length, end: caret, choices }
      : undefined;
  };
  if (/^\/[a-z]*$/.test(text) && caret === text.length)
    return found('command', text, () => commandsLike(text.slice(1), sources.isRoom));

  const near = text.slice(Math.max(0, caret - 100), caret);
  const nick = /(?<![\p{L}\p{N}_])@[^\s@]{0,40}$/u.exec(near)?.[0];
  if (nick) return found('nick', nick, () => nicksLike(nick.slice(1), sources));
  // `#123` is an issue, and `##` starts a heading.
  const file = /(?<![^\s(])#(?!\d+$)[^\s#]{0,90}$/.exec(near)?.[0];
  if (file) return found('file', file, () => sources.paths(file.slice(1)).map(fileChoice));
  const word = /(?<!\S):[\w+-]{2,40}:?$/.exec(near)?.[0];
  // ":-D" is an emoticon, not the start of an emoji's name.
  if (word === undefined || /^:-[A-Za-z]$/.test(word)) return undefined;
  return found('emoji', word, () =>
    findEmoji(word, MOST).map(({ name, emoji }) => ({ text: emoji, label: `:${name}:`, emoji })),
  );
}

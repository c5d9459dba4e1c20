import { nameToEmoji } from 'gemoji';

export interface Emoji {
  name: string;
  emoji: string;
}

const USUAL =
  `+1 -1 heart tada eyes smile joy thinking pray rocket fire white_check_mark x wave clap 100
  raised_hands ok_hand muscle sweat_smile cry open_mouth bug warning`.split(/\s+/);

/** Searches by GitHub's emoji names. With nothing typed, returns the common ones. */
export function findEmoji(typed: string, most: number): Emoji[] {
  const wanted = typed.trim().toLowerCase().replace(/^:|:$/g, '').replaceAll(' ', '_');
  const rank = (name: string): number => (name === wanted ? 0 : name.startsWith(wanted) ? 1 : 2);
  const names =
    wanted === ''
      ? USUAL
      : Object.keys(nameToEmoji)
          .filter((name) => name.includes(wanted))
          .sort((a, b) => rank(a) - rank(b) || a.length - b.length);
  const found = names.map((name) => ({ name, emoji: nameToEmoji[name] ?? '' }));
  return found
    .filter(({ emoji }, index) => found.findIndex((one) => one.emoji === emoji) === index)
    .slice(0, most);
}

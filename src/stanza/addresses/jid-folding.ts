/** How servers that follow the older rules for addresses (RFC 6122, on RFC 3454) write one. */
import { split } from './jid-parts';

/** RFC 3454, table B.1. */
const DROPPED = /\u034F|[\u00AD\u1806\u200B-\u200D\u2060\uFEFF]|[\u180B-\u180D]|[\uFE00-\uFE0F]/g;

/**
 * The older rules use Unicode 3.2, and leave later characters alone: `ᵃna` is not `ana`. These ranges
 * hold every character that those rules map further than RFC 7622 does, and no later character that
 * current Unicode would map.
 */
const MAPPED =
  /[\u00A0-\u03F5\u0587-\u0F79\u1E9A-\u208E\u20A8-\u2139\u213D-\u2149\u2153-\u217F\u222C-\u2A76\u2E9F-\u321C\u3220-\u3243\u3251-\u327B\u3280-\u32CB\u32D0-\u32FE\u3300-\u3376\u337B-\u33DD\u33E0-\u33FE\uFB00-\uFDFC\uFE30-\uFE44\uFE49-\uFFEE\u{1D400}-\u{1D4C0}\u{1D4C2}-\u{1D6A3}\u{1D6A8}-\u{1D7C9}\u{1D7CE}-\u{1D7FF}\u{2F868}-\u{2F9BF}]/gu;
const CASED = /\p{Changes_When_Casefolded}/gu;

/** Resourceprep's mapping: `ﬁ❤️` is `fi❤`. */
export function foldResource(text: string): string {
  return text
    .replace(DROPPED, '')
    .replace(MAPPED, (character) => character.normalize('NFKC'))
    .normalize('NFC');
}

/** The mapping of nodeprep and nameprep: `Fußball` is `fussball`, and a final `ς` is `σ`. */
function foldName(text: string): string {
  // One at a time, or a sigma that ends the word would become final again.
  const foldCase = (character: string): string => character.toUpperCase().toLowerCase();
  return foldResource(text)
    .replace(MAPPED, (character) => character.replace(CASED, foldCase))
    .toLowerCase()
    .normalize('NFC');
}

/**
 * Folds all but the resource, which in a room is a nickname and follows the room's rules. A part stays
 * as it is if folding would empty it, or give it an `@` or a `/` and so another meaning.
 */
export function foldAddress(address: string): string {
  if (/^[ -~]*$/.test(address)) return address;
  const fold = (part: string): string => /^[^@/\s]+$/.exec(foldName(part))?.[0] ?? part;
  const { local, domain, resource } = split(address);
  const bare = local === undefined ? fold(domain) : `${fold(local)}@${fold(domain)}`;
  return resource === undefined ? bare : `${bare}/${resource}`;
}

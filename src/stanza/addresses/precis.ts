/** RFC 8265's two profiles, on the string classes of RFC 8264. */
import unicode from 'tr46/lib/regexes.js';
import { JidError, type JidPart } from './jid-error';

// RFC 5892 §2.6 names the code points that their general category would misjudge.
const VALID_EXCEPTION = /[\u00DF\u03C2\u06FD\u06FE\u0F0B\u3007]/;
const REFUSED_EXCEPTION = /[\u302E-\u302F\u0640\u07FA\u3031-\u3035\u303B]/;

const OLD_HANGUL_JAMO = /[\u1100-\u11FF\uA960-\uA97F\uD7B0-\uD7FF]/;
const IGNORABLE = /\p{Default_Ignorable_Code_Point}/u;
const LETTER_OR_DIGIT = /[\p{Ll}\p{Lu}\p{Lo}\p{Lm}\p{Nd}\p{Mn}\p{Mc}]/u;
const FREEFORM = /[\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}]/u;
const JAPANESE = /[\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Han}]/u;
const ARABIC_DIGIT = /[\u0660-\u0669]/;
const EXTENDED_ARABIC_DIGIT = /[\u06F0-\u06F9]/;

// The other wide and narrow forms map to characters that an identifier refuses anyway.
const WIDE_OR_NARROW = /[\uFF01-\uFF9F]/g;

const NON_JOINER = '\u200C';
const JOINER = '\u200D';

/** The UsernameCaseMapped profile (§3.3), except for its rule against the empty string. */
export function usernameCaseMapped(text: string): string {
  if (/^[!-~]*$/.test(text)) return text.toLowerCase();

  const prepared = text
    .replace(WIDE_OR_NARROW, (character) => character.normalize('NFKC'))
    .toLowerCase()
    .normalize('NFC');
  checkCharacters('local', prepared, isIdentifierCharacter);
  if (!keepsBidiRule(prepared)) throw new JidError('local', 'mixed-direction');
  return prepared;
}

/** The OpaqueString profile (§4.2), except for its rule against the empty string. */
export function opaqueString(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;

  const prepared = text.replace(/\p{Zs}/gu, ' ').normalize('NFC');
  checkCharacters('resource', prepared, (character) => FREEFORM.test(character));
  return prepared;
}

function isIdentifierCharacter(character: string): boolean {
  if (character >= '!' && character <= '~') return true;
  return LETTER_OR_DIGIT.test(character) && character.normalize('NFKC') === character;
}

function checkCharacters(
  part: JidPart,
  text: string,
  inClass: (character: string) => boolean,
): void {
  let index = 0;
  for (const character of text) {
    const allowed = fitsContext(text, index) ?? byException(character) ?? inClass(character);
    if (!allowed) throw new JidError(part, 'forbidden-character', character);
    index += character.length;
  }
}

function byException(character: string): boolean | undefined {
  if (VALID_EXCEPTION.test(character)) return true;
  const refused = [REFUSED_EXCEPTION, OLD_HANGUL_JAMO, IGNORABLE];
  return refused.some((set) => set.test(character)) ? false : undefined;
}

/**
 * RFC 5892 appendix A: whether the character at `index` has the neighbours it needs, or `undefined`
 * for one that needs none.
 */
export function fitsContext(text: string, index: number): boolean | undefined {
  const character = text.charAt(index);
  switch (character) {
    case JOINER:
      return unicode.combiningClassVirama.test(before(text, index));
    case NON_JOINER:
      return unicode.combiningClassVirama.test(before(text, index)) || breaksJoin(text, index);
    case '\u00B7':
      return text[index - 1] === 'l' && text[index + 1] === 'l';
    case '\u0375':
      return /^\p{Script=Greek}/u.test(text.slice(index + 1, index + 3));
    case '\u05F3':
    case '\u05F4':
      return /\p{Script=Hebrew}/u.test(before(text, index));
    case '\u30FB':
      return JAPANESE.test(text);
    default:
      if (ARABIC_DIGIT.test(character)) return !EXTENDED_ARABIC_DIGIT.test(text);
      if (EXTENDED_ARABIC_DIGIT.test(character)) return !ARABIC_DIGIT.test(text);
      return undefined;
  }
}

function before(text: string, index: number): string {
  return Array.from(text.slice(Math.max(0, index - 2), index)).at(-1) ?? '';
}

/** `validZWNJ` matches any well-placed non-joiner, so it is given a slice that holds only this one. */
function breaksJoin(text: string, index: number): boolean {
  if (index === 0) return false;
  const start = text.lastIndexOf(NON_JOINER, index - 1) + 1;
  const end = text.indexOf(NON_JOINER, index + 1);
  return unicode.validZWNJ.test(text.slice(start, end < 0 ? undefined : end));
}

/** RFC 5893 §2. It applies only to text with a right-to-left character, which never passes rules 5 and 6. */
function keepsBidiRule(text: string): boolean {
  if (!unicode.bidiDomain.test(text)) return true;
  const [first = ''] = text;
  return (
    unicode.bidiS1RTL.test(first) &&
    unicode.bidiS2.test(text) &&
    unicode.bidiS3.test(text) &&
    !(unicode.bidiS4EN.test(text) && unicode.bidiS4AN.test(text))
  );
}

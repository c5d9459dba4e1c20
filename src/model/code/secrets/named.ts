/** Passwords and keys that are given to a name which says what they are, in code or in settings. */
import { t } from '../../l10n';
import { looksRandom, type Secret } from './secret';
import { isStandIn, looksChosen, valueAt, type Value } from './values';

/** People choose these, so they need not look random. */
const CHOSEN = /pass(?:word|wd|phrase)?|pwd|secret/;
const ISSUED =
  /token|credentials?|auth|(?:api|app|access|account|private|client|master|signing|encryption|license|subscription|admin|service)[_.-]?key/;
const SUFFIXES = /(?:[_-]?(?:key|base|value|data|prod|production|live|staging|dev|\d)){0,3}/;
/** `=`, `:`, `:=` and `=>`, after any closing quote or type. Then Kubernetes' `value:`, a call's comma, and prose. */
const GETS = [
  /(?:\\?["'`]\]?)?(?:(?:: ?&?| )(?:str|string))?[ \t]{0,40}(?::=|=>|=(?!=)|:(?!:))[ \t]{0,40}(?:b(?=["']))?/,
  /"?\r?\n[+ -]{1,40}value: |"[ ]value=|(?<=\(["']\w{1,60})["'], ?| is:? /,
  /(?<=--[\w-]{1,40}|login \S{1,80}\s{1,9}password) | (?=')/,
]
  .map(({ source }) => source)
  .join('|');
const NAME = `(${CHOSEN.source}|${ISSUED.source})${SUFFIXES.source}`;
const NAMED = new RegExp(`${NAME}(${GETS})`, 'gi');
/** A call, a member or an index, a type such as `Uint8Array`, or a name that ends a statement or an argument. */
const CODE =
  /^[&*!@(]*[a-z_$][\w$]*(\.[a-z_$]|\?\.|::|->|!?[([<]|[!?]?[,;)}\]]+:?$)|^(u?int|float|utf|base|sha|bytes)\d|^[/(){]|^!?[\w$]+,[\w$.]+[:=!(]/i;

/** Some names have enough digits and capitals to look random. */
const NAME_IN_CODE = /^[a-z]{2,}[A-Z_.][a-z]{2}|^\D*$|^[a-z]{2,}\d*\.\w{1,60}$/;

/** A name that is given a value. */
interface Setting {
  name: string;
  /** The part of the name that speaks of a secret. */
  word: string;
  /** What stands between the name and the value. */
  gets: string;
  value: Value;
  /** A comma or semicolon after the value, if it ends a statement or an argument. */
  next: string;
}

const NO_SECRET = /public|(page|next|sync|csrf|xsrf)_?token|bypass|compass|minipass|oldpwd/i;

function isSecret({ name, word, gets, value: { text, isQuoted }, next }: Setting): boolean {
  if (isStandIn(text) || NO_SECRET.test(name)) return false;
  // A comment describes the name.
  if (name.startsWith('@') && gets === ': ' && !isQuoted) return false;
  const isVariable = /^[A-Z][A-Z\d_]*$/.test(name);
  const isEnvironment = isVariable && gets === '=';
  if (gets.includes(',') && !(isVariable && isQuoted)) return false;
  const isCode = !isQuoted && CODE.test(text + next);
  const core = isQuoted ? text : text.replace(/[.)}\]]{1,9}$/, '');
  if (looksRandom(core) && !(isCode && NAME_IN_CODE.test(core))) return true;
  if (isCode && !(isEnvironment && /^[a-z]*\d/i.test(text))) return false;
  if (!CHOSEN.test(word.toLowerCase()))
    return isEnvironment && text.length >= 8 && looksChosen(text);
  // `pass` alone is as often a test's result, a number may be a constant, and prose has much to say of a secret.
  if (!isQuoted && (/^pass$/i.test(name) || (gets === ' = ' && /^(\d+|0x[\da-f]+)$/i.test(text))))
    return false;
  if (gets.startsWith(' is'))
    return (
      /^password$/i.test(word) && looksChosen(core) && /^[^-]*$/.test(core) && /[a-z]/i.test(core)
    );
  if (looksChosen(core)) return true;
  // Plain words count in a setting such as `DB_PASSWORD`, unless they only repeat the name.
  if (!isVariable || name.includes(text.toUpperCase())) return false;
  const isPassword = /PASS(WORD)?$/.test(name);
  if (isEnvironment) return text.length >= (isPassword ? 4 : 10);
  return (
    isPassword &&
    !/pass|pwd/i.test(text) &&
    (isQuoted ? /^[a-z\d-]{6,}$/i : /^[a-z-]{6,}$/).test(text)
  );
}

export function* findNamedSecrets(text: string): Generator<Secret> {
  const pattern = new RegExp(NAMED);
  let read = 0;
  for (let match; (match = pattern.exec(text));) {
    const { 0: written, 1: word = '', 2: gets = '', index } = match;
    // A value that was passed over may have names in it, but is not read again for each.
    const value = valueAt(
      text.slice(0, index < read ? index + 300 : undefined),
      index + written.length,
    );
    if (!value) continue;
    read = Math.max(read, value.end);
    const prefix = /@?\w{0,60}$/.exec(text.slice(Math.max(index - 60, 0), index))?.[0] ?? '';
    const name = prefix + written.slice(0, -gets.length);
    const [next = ''] = /^[,;](?!\w)/.exec(text.slice(value.end, value.end + 2)) ?? [];
    if (!isSecret({ name, word, gets, value, next })) continue;
    const { start, end } = valueAt(text, index + written.length) ?? value;
    pattern.lastIndex = end;
    const isPassword = /^p/i.test(word);
    yield { what: () => (isPassword ? t('a password') : t('an access token')), start, end };
  }
}

/** Reading a value that may be a secret, and telling it from what only stands for one. */
import { isPlaceholder } from './secret';

/** A value with its quotes, or up to where a shell, a query or a connection string would end it. */
const VALUE = [
  /"(?:[^"\\\n]|\\.){0,4000}"|'(?:[^'\\\n]|\\.){0,4000}'|`[^`\n]{0,4000}`|\\"[^"\n]{0,4000}\\"/,
  /["']?[^\s"'`;&]+(?:(?:["'](?=\w)|[;&](?=\S)(?![\w ]{1,30}=))[^\s"'`;&]*){0,20}/,
]
  .map(({ source }) => source)
  .join('|');

const NEXT_VALUE = new RegExp(VALUE, 'y');

/** A variable, a template, an option, a version, or where a secret is kept. */
const REFERENCE =
  /^\$[\w:]+$|\$[{(]|\{\{|#\{|^%(\w+%|\(|\w$)|^<.*>$|^\{.*\}$|^\[|^--?[a-z-]+$|^([.~]{0,2}\/[a-z.][a-z\d.]*(\/[\w.-]*)+|[A-Z]:\\.*)$|^\w+:\/\/|^arn:|^[\^~>=]*\d+(\.\d+)+(-[\w.]+)?$/;
/** The passwords of manuals, tests and local servers, and words of a schema. */
const USUAL =
  /^(my|the|a|some|top|super|test|new|old|wrong|bad|no|db|user|admin)?[_-]?(pass(word|wd|phrase)?|pwd?|secret|token|test(ing)?|admin|root|guest|user(name)?|postgres|mysql|default|foo|bar|foobar|abc|true|false|null|none|undefined|required|optional|string)?[_-]?(1|123|1234|12345|123456)?$/i;

export function isStandIn(value: string): boolean {
  return isPlaceholder(value) || REFERENCE.test(value.slice(0, 4000)) || USUAL.test(value);
}

/** Unlike a word, a name or a sentence. */
export function looksChosen(value: string): boolean {
  if (value.length < 6 || value.length > 200 || !/[a-z\d]/i.test(value)) return false;
  if (/\s|[^!-~]/.test(value) && !/\p{L}\d|\d\p{L}/u.test(value)) return false;
  return (
    /\d|[!#$%&*+?@^~]./.test(value) &&
    !/^(pass|pwd|secret)[a-z]*\d$|[a-z]_?pass(word)?\d$/i.test(value)
  );
}

export interface Value {
  start: number;
  end: number;
  text: string;
  isQuoted: boolean;
}

/** Without its quotes, and without a comma after it. */
export function valueAt(text: string, at: number): Value | undefined {
  NEXT_VALUE.lastIndex = at;
  const written = NEXT_VALUE.exec(text)?.[0];
  if (written === undefined) return undefined;
  const quote = /^\\?["'`]/.exec(written)?.[0] ?? '';
  const isQuoted = quote !== '' && written.endsWith(quote);
  const inner = written.slice(
    quote.length,
    isQuoted ? -quote.length : written.endsWith(',') ? -1 : undefined,
  );
  const start = at + quote.length;
  return { start, end: start + inner.length, text: inner, isQuoted };
}

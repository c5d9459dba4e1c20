/** Turns the `when` of a rule, which is JSON, into the dispatcher's guards. */
import { createContext, Script } from 'node:vm';
import { formatList, t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';

/** The properties of a message that a rule can test. */
export interface Facts {
  sender: string;
  nick: string;
  conversation: string;
  type: string;
  mention: boolean;
  body: string;
}

export type Test = (facts: Facts) => boolean;

const KEYS = ['sender', 'nick', 'conversation', 'type', 'mention', 'body'];
const TYPES: string[] = ['chat', 'groupchat', 'normal', 'headline'];

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

let sandbox: { script: Script; context: { pattern?: RegExp; text?: string } } | undefined;

/** Only a `vm` script can time out inside a regular expression. Returns `undefined` on a timeout. */
function testInTime(pattern: RegExp, text: string): boolean | undefined {
  sandbox ??= { script: new Script('pattern.test(text)'), context: createContext() };
  Object.assign(sandbox.context, { pattern, text });
  try {
    return sandbox.script.runInContext(sandbox.context, { timeout: LIMITS.patternMs }) as boolean;
  } catch {
    return undefined;
  } finally {
    sandbox.context.text = undefined;
  }
}

/** Tolerates an occasional slow match, since the computer may be busy. Throws if the pattern is often slow. */
function timedPattern({
  pattern,
  flags = '',
  ...others
}: Record<string, unknown>): (text: string) => boolean {
  if (typeof pattern !== 'string' || Object.keys(others).length > 0)
    throw new Error(t('a pattern is written as {0}', '{ "pattern": "…", "flags": "i" }'));
  if (typeof flags !== 'string' || /[^imsu]/.test(flags))
    throw new Error(t("a pattern's flags are among i, m, s and u"));
  const expression = new RegExp(pattern, flags);
  let overMs = 0;
  return (text) => {
    const start = performance.now();
    const matches = testInTime(expression, text);
    const spent = matches === undefined ? Infinity : performance.now() - start;
    overMs = Math.max(overMs + Math.min(spent, LIMITS.patternMs) - LIMITS.patternMs / 20, 0);
    if (overMs <= 2.5 * LIMITS.patternMs) return matches ?? false;
    throw new Error(t('its pattern /{0}/ takes too long', pattern));
  };
}

function valueTest(key: keyof Facts, expected: unknown): Test {
  if (Array.isArray(expected)) {
    const tests = expected.map((one) => valueTest(key, one));
    return (facts) => tests.some((test) => test(facts));
  }
  if (key === 'mention') {
    if (typeof expected !== 'boolean') throw new Error(t('"mention" is true or false'));
  } else if (isObject(expected)) {
    const matches = timedPattern(expected);
    return (facts) => matches(facts[key]);
  } else if (typeof expected !== 'string') {
    throw new Error(t('"{0}" is a text, a pattern or a list of these', key));
  } else if (key === 'type' && !TYPES.includes(expected)) {
    throw new Error(t('"type" is one of {0}', formatList(TYPES)));
  } else if (key === 'sender' || key === 'conversation') {
    const address = expected.replace(/^[^/]*/, (bare) => bare.toLowerCase());
    return (facts) => facts[key] === address;
  }
  return (facts) => facts[key] === expected;
}

function toGuard(written: unknown): Test {
  if (Array.isArray(written)) {
    const tests = written.map(toGuard);
    return (facts) => tests.some((test) => test(facts));
  }
  if (written === 'mention') return ({ mention }) => mention;
  if (!isObject(written)) throw new Error(t('{0} is not a guard', JSON.stringify(written)));
  const tests = Object.entries(written).map(([key, expected]) => {
    if (!KEYS.includes(key)) throw new Error(t('"{0}" is none of {1}', key, formatList(KEYS)));
    return valueTest(key as keyof Facts, expected);
  });
  return (facts) => tests.every((test) => test(facts));
}

/** Throws, with the reason, if a guard is invalid. */
export function toGuards(when: unknown): Test[] {
  if (when === undefined) throw new Error(t('it has no "when"'));
  return (Array.isArray(when) ? when : [when]).map(toGuard);
}

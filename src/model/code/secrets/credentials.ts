/** Passwords and keys in a URL, a header, an element or a command. */
import { t } from '../../l10n';
import { isPlaceholder, looksRandom, type Secret } from './secret';
import { isStandIn, looksChosen, valueAt } from './values';

/** A password may have an `@` or a `/` that is not escaped, whereas digits before a `/` are a port. */
const IN_URL =
  /:\/\/([^\s/:@[]{0,100}):(?!\d{1,5}[/?#,)])([^\s@"`<>]{6,2000}(?:@[^\s/@"'`,]{1,100}){0,3})@(?=[\w[])/dg;

function* inUrls(text: string): Generator<Secret> {
  for (const { 1: user, 2: password = '', indices } of text.matchAll(IN_URL)) {
    const [start = 0, end = 0] = indices?.[2] ?? [];
    const isPath = password.includes('/') && !looksRandom(password);
    if (password !== user && !isPath && !isStandIn(password))
      yield { what: () => t('a password in a URL'), start, end };
  }
}

/** What comes before a secret in a header, a signed URL or an element. */
const BEFORE_TOKEN =
  /(?:\bBearer |authorization\\?["']?[:=,] ?\\?["']?(?:(?:Basic|token|Bot|ApiKey|Key|OAuth) )?|[?&](?:sig|X-Amz-Signature|key)=|_session=)(?!Bearer )([\w.~+/=%:-]+)/dgi;
const IN_ELEMENT =
  /<[\w:-]{0,40}(?:password|passphrase|secret|token|apikey)>([^<\s]{6,4000})<\//dgi;

function* inMarkup(text: string): Generator<Secret> {
  for (const { 1: value = '', indices } of text.matchAll(BEFORE_TOKEN)) {
    const [start = 0, end = 0] = indices?.[1] ?? [];
    if (looksRandom(value) && !isPlaceholder(value))
      yield { what: () => t('an access token'), start, end };
  }
  for (const { 1: value = '', indices } of text.matchAll(IN_ELEMENT)) {
    const [start = 0, end = 0] = indices?.[1] ?? [];
    if ((looksChosen(value) || looksRandom(value)) && !isStandIn(value))
      yield { what: () => t('a password'), start, end };
  }
}

/** An option, if its command comes before it on the line or on one that goes on to it. */
function optionOf(command: RegExp, option: RegExp): string {
  return `(?:${option.source})(?<=\\b(?:${command.source})(?=\\s)(?:[^\\n|]|\\\\\\r?\\n){1,1000})`;
}

const USER_OPTION = new RegExp(
  optionOf(/curl(?:\.exe)?/, /\s(?:-[a-zA-Z]{0,6}[uU] ?|--(?:proxy-)?user[ =])/),
  'g',
);
const PASSWORD_OPTION = new RegExp(
  [
    optionOf(/mysql(?:dump|admin)?|mariadb/, / -p(?=\S)/),
    optionOf(/(?:docker|podman|az) login|mongosh/, / -p /),
    optionOf(/redis-cli/, / -a /),
    /\bsshpass -p ?|\bIDENTIFIED BY (?=['"])/.source,
  ].join('|'),
  'g',
);

function* inCommands(text: string): Generator<Secret> {
  const what = (): string => t('a password');
  for (const { 0: option, index } of text.matchAll(USER_OPTION)) {
    const value = valueAt(text, index + option.length);
    const [, user, password] = /^([^:]*):(.*)/.exec(value?.text ?? '') ?? [];
    if (!value || user === undefined || password === undefined) continue;
    // Some services take their key as the user's name.
    if (looksRandom(user) && !isPlaceholder(user) && password.length < 2)
      yield { what, start: value.start, end: value.end };
    else if (password !== user && !isStandIn(password))
      yield { what, start: value.end - password.length, end: value.end };
  }
  for (const { 0: option, index } of text.matchAll(PASSWORD_OPTION)) {
    const value = valueAt(text, index + option.length);
    if (value && !isStandIn(value.text) && !/^[\d:]+$/.test(value.text))
      yield { what, start: value.start, end: value.end };
  }
}

export function findCredentials(text: string): Secret[] {
  return [inUrls, inCommands, inMarkup].flatMap((find) => [...find(text)]);
}

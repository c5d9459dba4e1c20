/** Finds where an address in running text ends, and says where a link leads. */
import type { Link, Span } from './nodes';

/** `main.rs` and `setup.py` are valid domains too, so a link needs a scheme or `www.`. */
const START = /https?:\/\/|mailto:|www\.|[a-z][a-z-]{1,30}:\/\/natter\.natter\/message\//iy;
const XMPP_LINK = /xmpp:[\w%.+~-]{1,300}@[\w.-]{0,250}\w(?:\?[\w%=;.~-]{0,500}[\w=])?/iy;
/** Spaces, invisible characters, quotes, punctuation outside ASCII, emoji, and the start of another address. */
const STOP =
  /[\s\p{C}<>"`\\]|\|(?!\w)|(?![!-~・–])[\p{P}\p{S}]|\*\*|~~|[,;](?=https?:\/\/)|'(?=[,;:)\]}])|\]\(/uy;
const CLOSERS: Record<string, string | undefined> = { '(': ')', '[': ']', '{': '}' };
const SCHEMES = ['http:', 'https:', 'mailto:', 'xmpp:'];
/** How far before an address to look for a marker that its last character may close. */
const LOOK_BACK = 200;

function lengthAt(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0].length ?? 0;
}

/** A bracket belongs to the address only if it was opened there. */
function scanEnd(text: string, from: number): number {
  const open: string[] = [];
  let [at, isInQuery] = [from, false];
  for (; at < text.length && lengthAt(STOP, text, at) === 0; at++) {
    const character = text[at] as string;
    isInQuery ||= character === '?';
    if (character === '|' && !isInQuery) break;
    const closer = CLOSERS[character];
    if (closer) open.push(closer);
    else if (')]}'.includes(character) && open.pop() !== character) break;
  }
  return at;
}

/** Some addresses end in `_` or `~`, so those are left out only where they may close a span. */
function withoutPunctuation(text: string, start: number, end: number): number {
  const before = text.slice(Math.max(0, start - LOOK_BACK), start);
  const markers = before.match(/(?<![\p{L}\p{N}])[_~]/gu)?.join('') ?? '';
  const trailing = `.,:;!?'*([{${markers}`;
  while (end > start && trailing.includes(text[end - 1] as string)) end--;
  return end;
}

export function isMessageLink(href: string): boolean {
  return /^[a-z-]+:\/\/natter\.natter\/message\//i.test(href);
}

/** Looks for an address that starts at `start`. One without an `href` is not valid, and stays text. */
export function addressAt(text: string, start: number): { end: number; href?: string } | undefined {
  if (/[a-z\d]/i.test(text[start - 1] ?? '')) return undefined;
  const xmpp = lengthAt(XMPP_LINK, text, start);
  if (xmpp > 0) return { end: start + xmpp, href: text.slice(start, start + xmpp) };
  const rest = start + lengthAt(START, text, start);
  const isInName = /^[/.@-]www/i.test(text.slice(start - 1, start + 3));
  if (rest === start || isInName) return undefined;
  const end = Math.max(rest, withoutPunctuation(text, start, scanEnd(text, rest)));
  const href = text.slice(start, end).replace(/^www\./i, 'https://$&');
  return end > rest && URL.canParse(href) ? { end, href } : { end };
}

/** The URL that `[text](destination)` may lead to: the web, mail, XMPP or a message, and nothing else. */
export function safeHref(destination: string): string | undefined {
  const url = URL.canParse(destination) ? new URL(destination) : undefined;
  const isSafe = url && (SCHEMES.includes(url.protocol) || isMessageLink(url.href));
  return isSafe && (url.host || url.pathname) ? url.href : undefined;
}

/**
 * The host to show beside a link, unless the link's text is its address. That text must name the host as the
 * browser reads it, which a look-alike letter or a user name before `@` does not.
 */
export function hostToShow(href: string, shown: string): string | undefined {
  const { protocol, host, pathname, href: whole } = new URL(href);
  const address = shown.replace(/^www\./i, `${protocol}//$&`);
  const isSame = URL.canParse(address) && new URL(address).href === whole;
  const authority = /^[a-z-]+:\/\/([^/?#]*)/i.exec(address)?.[1]?.toLowerCase() ?? '';
  const namesHost = authority.replace(/:\d+$/, '') === host.replace(/:\d+$/, '');
  return isSame && namesHost ? undefined : host || pathname;
}

export function bareLink(body: string, start: number, end: number, href: string): Link {
  const host = hostToShow(href, body.slice(start, end));
  return { kind: 'link', start, end, href, host, children: [{ kind: 'text', start, end }] };
}

/** Text that gets links but no styling, whole and in order. */
export function linkSpans(body: string, from = 0, to: number = body.length): Span[] {
  const text = body.slice(from, to);
  const spans: Span[] = [];
  let done = from;
  for (let at = 0; at < text.length;) {
    const { end = at + 1, href } = addressAt(text, at) ?? {};
    if (href !== undefined) {
      if (from + at > done) spans.push({ kind: 'text', start: done, end: from + at });
      spans.push(bareLink(body, from + at, (done = from + end), href));
    }
    at = end;
  }
  return done < to ? [...spans, { kind: 'text', start: done, end: to }] : spans;
}

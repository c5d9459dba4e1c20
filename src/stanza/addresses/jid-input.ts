/** Finds the address in what a user typed or pasted. */
import { unescape } from 'node:querystring';
import { JidError, type JidPart } from './jid-error';
import { mapParts, split, type JidParts } from './jid-parts';
import { fitsContext } from './precis';

// RFC 5122: an authority names the account to act as, and the address follows it.
const URI = /^xmpp:(?:\/\/(?:[^/?#]*\/(?=[^?#]))?)?([^?#]*)/i;

/** What mail programs, chats and documents put around an address, from the outside in. */
const WRAPPINGS = [
  /^([^?]+)[,;]$/s, // One of a list
  /^["'`“‘„«](.*)["'`”’“»]$/s,
  /^<(.*)>$/s,
  /^[^<>]+<([^<>]*)>$/, // Ana Lee <ana@example.org>
  /^\[[^\]]*\]\((\S+)\)$/, // A link in Markdown
  /^[^[\]]*\[(mailto:\S+)\]$/i, // As Outlook quotes a sender
  /^([^\s@]+@\S+)\s+\([^@]*\)$/, // ana@example.org (Ana Lee)
  /^[^()@]*\(([^\s@]+@[^\s()]+)\)$/, // Ana Lee (ana@example.org)
];
/** An address with a resource, which may end in anything. */
const WITH_RESOURCE = /^[^\s"/<]*[^\s"/<:]\//;
/** Other schemes whose path is an address. */
const LIKE_XMPP = /^(?:mailto|jabber|im):\s*(?=.*(?:@|%40))/i;
/** Invitation pages have the address in the fragment (xmpp.link), or after /i/ or /j/ (Conversations). */
const INVITATION =
  /^(?:https?:\/\/[^#]*#|(?:https?:\/\/)?(?:xmpp\.link\/?#|conversations\.im\/[ij]\/))(?:xmpp:)?(.+)/i;

/** The address alone, or as an `xmpp:` URI if it came in a link of any kind. */
export function unwrap(input: string): string {
  const text = WRAPPINGS.reduce(
    (rest, wrapping) => (WITH_RESOURCE.test(rest) ? rest : rest.replace(wrapping, '$1').trim()),
    withoutInvisibleCharacters(input).trim(),
  );

  const invited = INVITATION.exec(text)?.[1];
  if (invited === undefined || !/@|%40/.test(invited)) return text.replace(LIKE_XMPP, 'xmpp:');
  // Some pages escape the whole URI once more, with its query.
  const [, address, query] =
    (invited.includes('?') ? undefined : /^(.*?)%3F(.*)/i.exec(invited)) ?? [];
  return `xmpp:${query === undefined ? invited : `${address ?? ''}?${unescape(query)}`}`;
}

export function splitInput(input: string): JidParts {
  const text = unwrap(input);
  const path = URI.exec(text)?.[1];
  if (path === undefined) return split(text);

  // Decoded part by part, so that an escaped slash cannot turn a name into a domain.
  const parts = mapParts(split(path), decode);
  // Links that were made with encodeURIComponent escape the @ as well.
  const escapedAt = parts.local === undefined && !parts.domain.includes('/');
  return escapedAt ? { ...split(parts.domain), resource: parts.resource } : parts;
}

/** Keeps the joiners that Persian and Indic spelling needs, and removes them anywhere else. */
export function withoutInvisibleCharacters(text: string): string {
  return text.replace(/\p{Default_Ignorable_Code_Point}/gu, (character, index: number) =>
    fitsContext(text, index) ? character : '',
  );
}

function decode(part: JidPart, text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new JidError(part, 'malformed');
  }
}

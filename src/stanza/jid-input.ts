/** Finds the address in what a user typed or pasted. */
import { JidError, type JidPart } from './jid-error';
import { mapParts, split, type JidParts } from './jid-parts';
import { fitsContext } from './precis';

// RFC 5122: an authority names the account to act as, and the address follows it.
const URI = /^xmpp:(?:\/\/(?:[^/?#]*\/(?=[^?#]))?)?([^?#]*)/i;

export function tidy(input: string): JidParts {
  let text = withoutInvisibleCharacters(input).trim();
  if (text.startsWith('<') && text.endsWith('>')) text = text.slice(1, -1).trim();

  const path = URI.exec(text)?.[1];
  if (path === undefined) return split(text);

  // Decoded part by part, so that an escaped slash cannot turn a name into a domain.
  const parts = mapParts(split(path), decode);
  // Links that were made with encodeURIComponent escape the @ as well.
  const escapedAt = parts.local === undefined && !parts.domain.includes('/');
  return escapedAt ? { ...split(parts.domain), resource: parts.resource } : parts;
}

/** Persian and Indic spelling needs its joiners; anywhere else they are debris too. */
function withoutInvisibleCharacters(text: string): string {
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

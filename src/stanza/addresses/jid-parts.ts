/** Splitting an address, and preparing each of its parts by RFC 7622 §3. */
import { prepareDomain } from './domain';
import { JidError, MAX_PART_BYTES, type JidPart } from './jid-error';
import { opaqueString, usernameCaseMapped } from './precis';

export interface JidParts {
  local: string | undefined;
  domain: string;
  resource: string | undefined;
}

// Preparation can shorten a part, but not to a quarter. Longer text is refused unread.
const MAX_UNPREPARED_LENGTH = 4 * MAX_PART_BYTES;

const PROFILES = { local: prepareLocal, domain: prepareDomain, resource: opaqueString };

export function split(text: string): JidParts {
  const slash = text.indexOf('/');
  const bare = slash < 0 ? text : text.slice(0, slash);
  const at = bare.indexOf('@');
  return {
    local: at < 0 ? undefined : bare.slice(0, at),
    domain: bare.slice(at + 1),
    resource: slash < 0 ? undefined : text.slice(slash + 1),
  };
}

export function mapParts(
  { local, domain, resource }: JidParts,
  change: (part: JidPart, text: string) => string,
): JidParts {
  return {
    local: local === undefined ? undefined : change('local', local),
    domain: change('domain', domain),
    resource: resource === undefined ? undefined : change('resource', resource),
  };
}

export function prepare(part: JidPart, text: string): string {
  if (typeof text !== 'string') throw new JidError(part, 'malformed');
  if (text.length > MAX_UNPREPARED_LENGTH) throw new JidError(part, 'too-long');
  return checkLength(part, PROFILES[part](text));
}

/** Keeps a part that only the older rules allow. Those rules also ignore case outside the resource. */
export function prepareLeniently(part: JidPart, text: string): string {
  try {
    return prepare(part, text);
  } catch (error) {
    if (part === 'resource') return checkLength(part, text);
    if (/[@\s\p{Cc}]/u.test(text)) throw error;
    return checkLength(part, text.toLowerCase());
  }
}

function prepareLocal(text: string): string {
  const local = usernameCaseMapped(text);
  // Checked after the mapping, which turns a full-width @ into the real one.
  const forbidden = /["&'/:<>@]/.exec(local);
  if (forbidden) throw new JidError('local', 'forbidden-character', forbidden[0]);
  return local;
}

function checkLength(part: JidPart, text: string): string {
  if (text === '') throw new JidError(part, 'empty');
  if (Buffer.byteLength(text) > MAX_PART_BYTES) throw new JidError(part, 'too-long');
  return text;
}

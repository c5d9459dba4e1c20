/** The domain of an address, by RFC 7622 §3.2. */
import { isIPv6 } from 'node:net';
import { toASCII, toUnicode } from 'tr46';
import { JidError } from './jid-error';

const STRICT = { checkBidi: true, checkHyphens: true, checkJoiners: true, useSTD3ASCIIRules: true };

// Two hyphens in a row may be Punycode or a reserved label, so those names skip the fast path.
const PLAIN_NAME = /^[a-z0-9]+(?:[.-][a-z0-9]+)*$/i;
const FORBIDDEN_ASCII = /[^a-z0-9.\-\u0080-\uFFFF]/i;

/** Returns lower-case U-labels without a final dot, or an IP literal. */
export function prepareDomain(text: string): string {
  if (PLAIN_NAME.test(text)) return text.toLowerCase();
  if (text.startsWith('[')) return prepareIpLiteral(text);

  const forbidden = FORBIDDEN_ASCII.exec(text);
  if (forbidden) throw new JidError('domain', 'forbidden-character', forbidden[0]);

  const { domain, error } = toUnicode(text, STRICT);
  const name = domain.endsWith('.') ? domain.slice(0, -1) : domain;
  if (name === '') throw new JidError('domain', 'empty');
  if (error || name.split('.').includes('')) throw new JidError('domain', 'malformed');
  return name;
}

function prepareIpLiteral(text: string): string {
  // A zone, after `%`, names an interface of one machine and means nothing to any other.
  if (!text.endsWith(']') || text.includes('%') || !isIPv6(text.slice(1, -1))) {
    throw new JidError('domain', 'malformed');
  }
  return text.toLowerCase();
}

/** A prepared domain as DNS and TLS want it. */
export function toAsciiDomain(domain: string): string {
  if (domain.startsWith('[') && domain.endsWith(']')) return domain.slice(1, -1);
  return PLAIN_NAME.test(domain) ? domain : (toASCII(domain) ?? domain);
}

export type JidPart = 'local' | 'domain' | 'resource';

export type JidErrorReason =
  'empty' | 'too-long' | 'forbidden-character' | 'mixed-direction' | 'malformed';

/** RFC 7622 §3.1, for each part. */
export const MAX_PART_BYTES = 1023;

const PARTS: Record<JidPart, string> = {
  local: 'The local part of the address (before the @)',
  domain: 'The domain of the address',
  resource: 'The resource of the address (after the /)',
};

const REASONS: Record<JidErrorReason, string> = {
  empty: 'is empty',
  'too-long': `is longer than ${MAX_PART_BYTES} bytes`,
  'forbidden-character': 'cannot contain',
  'mixed-direction': 'mixes right-to-left and left-to-right writing',
  malformed: 'is not well formed',
};

/** An address that RFC 7622 refuses. The message is a sentence that a user can be shown. */
export class JidError extends Error {
  override readonly name = 'JidError';

  constructor(
    readonly part: JidPart,
    readonly reason: JidErrorReason,
    character?: string,
  ) {
    const detail = character === undefined ? '' : ` ${describe(character)}`;
    super(`${PARTS[part]} ${REASONS[reason]}${detail}.`);
  }
}

function describe(character: string): string {
  if (character === ' ') return 'a space';
  if (/^[!-~]$/.test(character)) return `the character ${character}`;
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return `the character U+${code}`;
}

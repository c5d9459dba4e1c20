import { t } from '../../model/l10n';

export type JidPart = 'local' | 'domain' | 'resource';

export type JidErrorReason =
  'empty' | 'too-long' | 'forbidden-character' | 'mixed-direction' | 'malformed';

/** RFC 7622 §3.1, for each part. */
export const MAX_PART_BYTES = 1023;

/** `character` is absent for a space, which has a sentence of its own. */
const SENTENCES: Record<JidPart, (character?: string) => Record<JidErrorReason, string>> = {
  local: (character) => ({
    empty: t('The local part of the address (before the @) is empty.'),
    'too-long': t(
      'The local part of the address (before the @) is longer than {0} bytes.',
      MAX_PART_BYTES,
    ),
    'forbidden-character': character
      ? t(
          'The local part of the address (before the @) cannot contain the character {0}.',
          character,
        )
      : t('The local part of the address (before the @) cannot contain a space.'),
    'mixed-direction': t(
      'The local part of the address (before the @) mixes right-to-left and left-to-right writing.',
    ),
    malformed: t('The local part of the address (before the @) is not well formed.'),
  }),
  domain: (character) => ({
    empty: t('The domain of the address is empty.'),
    'too-long': t('The domain of the address is longer than {0} bytes.', MAX_PART_BYTES),
    'forbidden-character': character
      ? t('The domain of the address cannot contain the character {0}.', character)
      : t('The domain of the address cannot contain a space.'),
    'mixed-direction': t(
      'The domain of the address mixes right-to-left and left-to-right writing.',
    ),
    malformed: t('The domain of the address is not well formed.'),
  }),
  resource: (character) => ({
    empty: t('The resource of the address (after the /) is empty.'),
    'too-long': t(
      'The resource of the address (after the /) is longer than {0} bytes.',
      MAX_PART_BYTES,
    ),
    'forbidden-character': character
      ? t('The resource of the address (after the /) cannot contain the character {0}.', character)
      : t('The resource of the address (after the /) cannot contain a space.'),
    'mixed-direction': t(
      'The resource of the address (after the /) mixes right-to-left and left-to-right writing.',
    ),
    malformed: t('The resource of the address (after the /) is not well formed.'),
  }),
};

/** An address that RFC 7622 refuses. The message is a sentence that a user can be shown. */
export class JidError extends Error {
  override readonly name = 'JidError';

  constructor(
    readonly part: JidPart,
    readonly reason: JidErrorReason,
    character?: string,
  ) {
    super(SENTENCES[part](character && describe(character))[reason]);
  }
}

function describe(character: string): string | undefined {
  if (character === ' ') return undefined;
  if (/^[!-~]$/.test(character)) return character;
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return `U+${code}`;
}

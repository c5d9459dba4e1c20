/** Stanza errors, RFC 6120 §8.3. */
import { t } from '../model/l10n';
import { inDefaultLanguage } from './language';
import { isOneOf, requireOneOf } from './one-of';
import { xml, type Element } from './xml/element';

const NS = 'urn:ietf:params:xml:ns:xmpp-stanzas';

const TYPES = ['auth', 'cancel', 'continue', 'modify', 'wait'] as const;

const MEANINGS = {
  'bad-request': () => t('The request was not understood.'),
  conflict: () => t('That name is already in use.'),
  'feature-not-implemented': () => t('The other side does not support this.'),
  forbidden: () => t('You do not have permission to do this.'),
  gone: () => t('This address is no longer in use.'),
  'internal-server-error': () => t('The server ran into a problem of its own.'),
  'item-not-found': () => t('The address or item does not exist.'),
  'jid-malformed': () => t('The address is not valid.'),
  'not-acceptable': () => t('The other side did not accept this.'),
  'not-allowed': () => t('Nobody is allowed to do this.'),
  'not-authorized': () => t('This needs a password or a sign-in that was not given.'),
  'policy-violation': () => t('This breaks a rule of the server.'),
  'recipient-unavailable': () => t('The recipient cannot be reached at the moment.'),
  redirect: () => t('This address has moved for the time being.'),
  'registration-required': () => t('Only registered members can do this.'),
  'remote-server-not-found': () => t('The server of the recipient could not be found.'),
  'remote-server-timeout': () => t('The server of the recipient did not answer in time.'),
  'resource-constraint': () => t('The other side is too busy at the moment.'),
  'service-unavailable': () => t('The address does not exist, or does not take this.'),
  'subscription-required': () => t('The recipient has to accept you as a contact first.'),
  'undefined-condition': () => t('The other side reported an error.'),
  'unexpected-request': () => t('The other side did not expect this now.'),
};

export type ErrorType = (typeof TYPES)[number];
export type ErrorCondition = keyof typeof MEANINGS;

const CONDITIONS = Object.keys(MEANINGS) as ErrorCondition[];

/** Its `message` says what the condition means, in words that a user can be shown. */
export class StanzaError extends Error {
  override readonly name = 'StanzaError';

  constructor(
    readonly condition: ErrorCondition,
    readonly type: ErrorType,
    /** The sender's own explanation. */
    readonly text?: string,
    /** A finer condition from the protocol in use, such as pubsub's `precondition-not-met`. */
    readonly application?: Element,
  ) {
    requireOneOf(CONDITIONS, condition, 'an error condition');
    requireOneOf(TYPES, type, 'an error type');
    super(text ? `${MEANINGS[condition]()} (${text})` : MEANINGS[condition]());
  }
}

/** The other side's server could not be reached. */
export function isOutage({ condition }: StanzaError): boolean {
  return condition.startsWith('remote-server');
}

/** Asking again later may succeed. */
export function isTemporary(error: StanzaError): boolean {
  return error.type === 'wait' || isOutage(error);
}

/** Reads an `<error/>`. What is absent or unknown becomes `undefined-condition` and `cancel`. */
export function readError(error: Element | undefined): StanzaError {
  const children = error?.getChildElements() ?? [];
  const defined = children.filter((child) => child.getNS() === NS);
  const type = error?.attrs.type;
  return new StanzaError(
    defined.map((child) => child.name).find((name) => isOneOf(CONDITIONS, name)) ??
      'undefined-condition',
    isOneOf(TYPES, type) ? type : 'cancel',
    inDefaultLanguage(defined.filter((child) => child.name === 'text'))?.getText(),
    children.find((child) => child.getNS() !== NS),
  );
}

export function writeError({ condition, type, text }: StanzaError): Element {
  return xml(
    'error',
    { type },
    xml(condition, { xmlns: NS }),
    text !== undefined && xml('text', { xmlns: NS }, text),
  );
}

/** Stanza errors, RFC 6120 §8.3. */
import { xml, type Element } from './element';
import { inDefaultLanguage } from './language';
import { isOneOf, requireOneOf } from './one-of';

const NS = 'urn:ietf:params:xml:ns:xmpp-stanzas';

const TYPES = ['auth', 'cancel', 'continue', 'modify', 'wait'] as const;

const MEANINGS = {
  'bad-request': 'The request was not understood.',
  conflict: 'That name is already in use.',
  'feature-not-implemented': 'The other side does not support this.',
  forbidden: 'You do not have permission to do this.',
  gone: 'This address is no longer in use.',
  'internal-server-error': 'The server ran into a problem of its own.',
  'item-not-found': 'The address or item does not exist.',
  'jid-malformed': 'The address is not valid.',
  'not-acceptable': 'The other side did not accept this.',
  'not-allowed': 'Nobody is allowed to do this.',
  'not-authorized': 'This needs a password or a sign-in that was not given.',
  'policy-violation': 'This breaks a rule of the server.',
  'recipient-unavailable': 'The recipient cannot be reached at the moment.',
  redirect: 'This address has moved for the time being.',
  'registration-required': 'Only registered members can do this.',
  'remote-server-not-found': 'The server of the recipient could not be found.',
  'remote-server-timeout': 'The server of the recipient did not answer in time.',
  'resource-constraint': 'The other side is too busy at the moment.',
  'service-unavailable': 'The address does not exist, or does not take this.',
  'subscription-required': 'The recipient has to accept you as a contact first.',
  'undefined-condition': 'The other side reported an error.',
  'unexpected-request': 'The other side did not expect this now.',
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
    super(text ? `${MEANINGS[condition]} (${text})` : MEANINGS[condition]);
  }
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

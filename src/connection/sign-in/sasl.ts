/** The SASL exchange, as RFC 6120 (section 6) and XEP-0388 (SASL2, version 1.0) each frame it. */
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Jid } from '../../stanza/addresses/jid';
import { xml, type Element } from '../../stanza/xml/element';
import type { Stream } from '../stream';

export const SASL_NS = 'urn:ietf:params:xml:ns:xmpp-sasl';
export const SASL2_NS = 'urn:xmpp:sasl:2';

/** One side of a SASL exchange. It throws `UnsafeAnswer` if the server is not to be believed. */
export interface Mechanism {
  first: string | Buffer;
  respond(challenge: string): Promise<string>;
  /** Checks the data that came with the server's `<success/>`. */
  finish(data: string | Buffer): void;
}

export class UnsafeAnswer extends Error {}

/** The server's `<failure/>`. */
export class Refusal extends NatterError {
  readonly condition: string | undefined;
  readonly text: string;

  constructor(
    failure: Element,
    jid: Jid,
    /** The client had answered a challenge, so the server had a proof to check. */
    readonly isAfterResponse: boolean,
  ) {
    const children = failure.getChildElements();
    const condition = children.find(({ name }) => name !== 'text')?.name;
    const { code, message } = explain(condition, jid.bare);
    super(code, message);
    this.condition = condition;
    this.text = children.find(({ name }) => name === 'text')?.getText() ?? '';
  }
}

/** Restarts the sign-in on a new connection: Prosody forgets a stream's channel bindings after a failure. */
export class StartOver extends Error {
  constructor(
    reason: string,
    /** The channel binding types that the server has refused so far. */
    readonly refused?: string[],
  ) {
    super(reason);
  }
}

/** For a mechanism that is done after its first message. */
export function refuseChallenge(): Promise<string> {
  return Promise.reject(new UnsafeAnswer(t('it goes on asking')));
}

const encode = (data: string | Buffer): string => Buffer.from(data).toString('base64');

/** With `inline`, uses SASL2 and includes those requests. */
export function beginSasl(
  stream: Stream,
  name: string,
  { first }: Mechanism,
  inline: Element[] | undefined,
): void {
  stream.write(
    inline
      ? xml(
          'authenticate',
          { xmlns: SASL2_NS, mechanism: name },
          xml('initial-response', {}, encode(first)),
          inline,
        )
      : xml('auth', { xmlns: SASL_NS, mechanism: name }, encode(first)),
  );
}

/** Answers challenges, and returns the server's `<success/>` once the mechanism has checked it. */
export async function finishSasl(stream: Stream, mechanism: Mechanism, jid: Jid): Promise<Element> {
  try {
    for (let hasResponded = false; ; hasResponded = true) {
      // SASL2 does not restart the stream, so whatever arrived before authentication must be dropped here.
      const answer = await stream.skipTo((one) => [SASL_NS, SASL2_NS].includes(one.getNS() ?? ''));
      const xmlns = answer.getNS();
      const holder = answer.is('success', SASL2_NS)
        ? answer.getChild('additional-data', SASL2_NS)
        : answer;
      const data = Buffer.from(holder?.getText() ?? '', 'base64');
      if (answer.name === 'success') {
        mechanism.finish(data);
        return answer;
      }
      if (answer.name === 'continue') throw furtherStep(jid);
      if (answer.name !== 'challenge') throw new Refusal(answer, jid, hasResponded);
      stream.write(xml('response', { xmlns }, encode(await mechanism.respond(data.toString()))));
    }
  } catch (error) {
    if (!(error instanceof UnsafeAnswer)) throw error;
    throw new NatterError(
      'unsafe-server',
      t(
        'Natter stopped signing in to {0}, because {1}. Tell its administrator.',
        jid.domain,
        error.message,
      ),
    );
  }
}

function furtherStep({ domain }: Jid): NatterError {
  return new NatterError(
    'account-refused',
    t(
      '{0} asks for a further step after the password, such as a second factor, which Natter cannot take. Ask its administrator.',
      domain,
    ),
  );
}

/** SASLprep (RFC 4013). Its tables predate emoji, which servers accept. */
export async function prepare(text: string, what: 'address' | 'password'): Promise<string> {
  if (/^[ -~]*$/.test(text)) return text;
  const { saslprep } = await import('@mongodb-js/saslprep');
  try {
    return saslprep(text, { allowUnassigned: true });
  } catch {
    throw new NatterError(
      'wrong-password',
      what === 'address'
        ? t(
            'The address holds a control character, or mixes writing directions in a way that XMPP does not allow. Type it again.',
          )
        : t(
            'The password holds a control character, or mixes writing directions in a way that XMPP does not allow. Type it again.',
          ),
    );
  }
}

function explain(condition: string | undefined, jid: Jid): NatterError {
  const { domain } = jid;
  const account = jid.toString();
  switch (condition) {
    case 'not-authorized':
      return new NatterError(
        'wrong-password',
        t('{0} refused the password for {1}. Check the address and the password.', domain, account),
      );
    case 'temporary-auth-failure':
      return new NatterError('unreachable', t('{0} cannot check passwords just now.', domain));
    case 'credentials-expired':
      return new NatterError(
        'account-refused',
        t(
          'The password for {0} has expired. Ask the administrator of {1} for a new one.',
          account,
          domain,
        ),
      );
    default:
      return new NatterError(
        'account-refused',
        t(
          '{0} does not let {1} sign in ({2}). Ask its administrator.',
          domain,
          account,
          condition?.slice(0, 40) ?? t('no reason given'),
        ),
      );
  }
}

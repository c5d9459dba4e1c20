/** SASL (RFC 6120, section 6). */
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { xml, type Element } from '../stanza/element';
import type { Jid } from '../stanza/jid';
import { scram, UnsafeAnswer, type Mechanism } from './scram';
import type { Stream } from './stream';

const NS = 'urn:ietf:params:xml:ns:xmpp-sasl';

/** Whether the account's server has signed it in with SCRAM. */
export interface ScramMemory {
  get(): boolean;
  set(hasUsedScram: boolean): Promise<void>;
}

export interface Choice {
  name: 'SCRAM-SHA-256' | 'SCRAM-SHA-1' | 'PLAIN';
  start: (user: string, password: string) => Mechanism;
}

/** Best first. */
const MECHANISMS: Choice[] = [
  { name: 'SCRAM-SHA-256', start: (user, password) => scram('sha256', user, password) },
  { name: 'SCRAM-SHA-1', start: (user, password) => scram('sha1', user, password) },
  {
    name: 'PLAIN',
    start: (user, password) => ({
      first: `\0${user}\0${password}`,
      respond: () => Promise.reject(new UnsafeAnswer(t('it goes on asking'))),
      finish: () => undefined,
    }),
  },
];

export function chooseMechanism(features: Element, jid: Jid, mayBePlain: boolean): Choice {
  const offered = features.getChild('mechanisms', NS)?.getChildren('mechanism', NS) ?? [];
  const choice = MECHANISMS.find(({ name }) =>
    offered.some((one) => one.getText().trim() === name),
  );
  if (!choice) {
    throw new NatterError(
      'unsafe-server',
      t(
        '{0} offers no way to sign in with a password that Natter knows. Ask its administrator to turn on SCRAM.',
        jid.domain,
      ),
    );
  }
  if (choice.name === 'PLAIN' && !mayBePlain) {
    throw new NatterError(
      'plain-password',
      t(
        '{0} now asks for the password of {1} itself (PLAIN), where a proof of it (SCRAM) used to be enough. An impostor would do that, so Natter did not send it.',
        jid.domain,
        jid.bare.toString(),
      ),
    );
  }
  return choice;
}

export async function authenticate(
  stream: Stream,
  { name, start }: Choice,
  jid: Jid,
  password: string,
): Promise<void> {
  const mechanism = start(
    await prepare(jid.local ?? '', 'address'),
    await prepare(password, 'password'),
  );
  const encode = (text: string): string => Buffer.from(text).toString('base64');
  stream.write(xml('auth', { xmlns: NS, mechanism: name }, encode(mechanism.first)));
  try {
    for (;;) {
      const answer = await stream.next((element) => element.getNS() === NS);
      const data = Buffer.from(answer.getText(), 'base64').toString();
      if (answer.name === 'success') return mechanism.finish(data);
      if (answer.name !== 'challenge') throw refusal(answer, jid);
      stream.write(xml('response', { xmlns: NS }, encode(await mechanism.respond(data))));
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

/** SASLprep (RFC 4013). Its tables predate emoji, which servers accept. */
async function prepare(text: string, what: 'address' | 'password'): Promise<string> {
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

function refusal(failure: Element, jid: Jid): NatterError {
  const condition = failure.getChildElements().find(({ name }) => name !== 'text')?.name;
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

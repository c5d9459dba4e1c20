/** SASL (RFC 6120, section 6). */
import { NatterError } from '../model/problem';
import { xml, type Element } from '../stanza/element';
import type { Jid } from '../stanza/jid';
import { scram, UnsafeAnswer, type Mechanism } from './scram';
import type { Stream } from './stream';

const NS = 'urn:ietf:params:xml:ns:xmpp-sasl';

/** Best first. */
const MECHANISMS: [string, (user: string, password: string) => Mechanism][] = [
  ['SCRAM-SHA-256', (user, password) => scram('sha256', user, password)],
  ['SCRAM-SHA-1', (user, password) => scram('sha1', user, password)],
  [
    'PLAIN',
    (user, password) => ({
      first: `\0${user}\0${password}`,
      respond: () => Promise.reject(new UnsafeAnswer('it goes on asking')),
      finish: () => undefined,
    }),
  ],
];

export async function authenticate(
  stream: Stream,
  features: Element,
  jid: Jid,
  password: string,
): Promise<void> {
  const offered = features.getChild('mechanisms', NS)?.getChildren('mechanism', NS) ?? [];
  const choice = MECHANISMS.find(([name]) => offered.some((one) => one.getText().trim() === name));
  if (!choice) {
    throw new NatterError(
      'unsafe-server',
      `${jid.domain} offers no way to sign in with a password that Natter knows. Ask its administrator to turn on SCRAM.`,
    );
  }

  const [name, start] = choice;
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
      `Natter stopped signing in to ${jid.domain}, because ${error.message}. Tell its administrator.`,
    );
  }
}

/** SASLprep (RFC 4013). Its tables predate emoji, which servers accept. */
async function prepare(text: string, what: string): Promise<string> {
  if (/^[ -~]*$/.test(text)) return text;
  const { saslprep } = await import('@mongodb-js/saslprep');
  try {
    return saslprep(text, { allowUnassigned: true });
  } catch {
    throw new NatterError(
      'wrong-password',
      `The ${what} holds a control character, or mixes writing directions in a way that XMPP does not allow. Type it again.`,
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
        `${domain} refused the password for ${account}. Check the address and the password.`,
      );
    case 'temporary-auth-failure':
      return new NatterError('unreachable', `${domain} cannot check passwords just now.`);
    case 'credentials-expired':
      return new NatterError(
        'account-refused',
        `The password for ${account} has expired. Ask the administrator of ${domain} for a new one.`,
      );
    default:
      return new NatterError(
        'account-refused',
        `${domain} does not let ${account} sign in (${condition?.slice(0, 40) ?? 'no reason given'}). Ask its administrator.`,
      );
  }
}

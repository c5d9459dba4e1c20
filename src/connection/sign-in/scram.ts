/** SCRAM (RFC 5802, RFC 7677), with downgrade protection (XEP-0474, versions 0.3 and 0.5). */
import { createHash, createHmac, pbkdf2, randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { Offer } from './offer';
import { UnsafeAnswer, type Mechanism } from './sasl';

export interface ScramOptions {
  /** `n`, `y`, or `p=` and the type of channel binding. */
  flag: string;
  /** That binding's bytes. */
  data?: Buffer;
  /** What the server seemed to offer. */
  offer?: Pick<Offer, 'mechanisms' | 'tokenMechanisms' | 'bindings'>;
}

/** The server hashes what it offered into its challenge, where the proof covers it. */
function isAsOffered(
  given: Map<string, string>,
  hash: string,
  { mechanisms, tokenMechanisms, bindings = [] }: NonNullable<ScramOptions['offer']>,
): boolean {
  const hashOf = (names: string[], inList: string, betweenLists: string): string => {
    const lists = bindings.length > 0 ? [names, bindings] : [names];
    const text = lists.map((list) => list.toSorted().join(inList)).join(betweenLists);
    return createHash(hash).update(text).digest('base64');
  };
  if (given.has('h')) return given.get('h') === hashOf(mechanisms, '\x1e', '\x1f');
  if (!given.has('d')) return true;
  // Version 0.3. Some builds of ejabberd 24.12 include the token mechanisms in the hash.
  return [mechanisms, [...mechanisms, ...tokenMechanisms]].some(
    (names) => given.get('d') === hashOf(names, ',', '|'),
  );
}

function fields(message: string): Map<string, string> {
  return new Map(message.split(',').map((field) => [field.slice(0, 1), field.slice(2)]));
}

export function scram(
  hash: 'sha1' | 'sha256',
  user: string,
  password: string,
  nonce: string = randomBytes(24).toString('base64'),
  { flag, data = Buffer.alloc(0), offer }: ScramOptions = { flag: 'n' },
): Mechanism {
  const header = `${flag},,`;
  const hmac = (key: Buffer, text: string): Buffer => createHmac(hash, key).update(text).digest();
  const clientFirst = `n=${user.replaceAll('=', '=3D').replaceAll(',', '=2C')},r=${nonce}`;
  let expectedSignature: Buffer | undefined;
  let verified = false;

  async function prove(serverFirst: string): Promise<string> {
    const given = fields(serverFirst);
    const fullNonce = given.get('r') ?? '';
    const salt = Buffer.from(given.get('s') ?? '', 'base64');
    const iterations = Number(given.get('i'));
    const { least, most } = LIMITS.scramIterations;
    if (!fullNonce.startsWith(nonce) || fullNonce === nonce) {
      throw new UnsafeAnswer(t('its nonce is wrong'));
    }
    if (given.has('m') || salt.length === 0)
      throw new UnsafeAnswer(t('its challenge is malformed'));
    if (!Number.isInteger(iterations) || iterations < least || iterations > most) {
      throw new UnsafeAnswer(t('its iteration count is not between {0} and {1}', least, most));
    }
    if (offer && !isAsOffered(given, hash, offer)) {
      throw new UnsafeAnswer(t('its list of ways to sign in was changed on the way'));
    }

    const size = hash === 'sha1' ? 20 : 32;
    const salted = await promisify(pbkdf2)(password, salt, iterations, size, hash);
    const clientKey = hmac(salted, 'Client Key');
    const binding = Buffer.concat([Buffer.from(header), data]).toString('base64');
    const withoutProof = `c=${binding},r=${fullNonce}`;
    const transcript = `${clientFirst},${serverFirst},${withoutProof}`;
    const signature = hmac(createHash(hash).update(clientKey).digest(), transcript);
    const proof = Buffer.from(clientKey.map((byte, at) => byte ^ signature.readUInt8(at)));
    expectedSignature = hmac(hmac(salted, 'Server Key'), transcript);
    return `${withoutProof},p=${proof.toString('base64')}`;
  }

  function verify(serverFinal: string): void {
    const given = Buffer.from(fields(serverFinal).get('v') ?? '', 'base64');
    verified =
      given.length === expectedSignature?.length && timingSafeEqual(given, expectedSignature);
    if (!verified) throw new UnsafeAnswer(t('it did not prove that it knows the password'));
  }

  return {
    first: header + clientFirst,
    async respond(challenge) {
      if (!expectedSignature) return prove(challenge);
      if (verified) throw new UnsafeAnswer(t('it goes on asking'));
      // Some servers send their signature as one more challenge, and an empty success.
      verify(challenge);
      return '';
    },
    finish(serverFinal) {
      if (!verified) verify(serverFinal.toString());
    },
  };
}

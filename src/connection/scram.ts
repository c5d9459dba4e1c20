/** SCRAM (RFC 5802, RFC 7677), without channel binding. */
import { createHash, createHmac, pbkdf2, randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { t } from '../model/l10n';
import { LIMITS } from '../model/limits';

/** One side of a SASL exchange. It throws `UnsafeAnswer` if the server is not to be believed. */
export interface Mechanism {
  first: string;
  respond(challenge: string): Promise<string>;
  /** Checks the data that came with the server's word of success. */
  finish(data: string): void;
}

export class UnsafeAnswer extends Error {}

const NO_BINDING = 'n,,';

function fields(message: string): Map<string, string> {
  return new Map(message.split(',').map((field) => [field.slice(0, 1), field.slice(2)]));
}

export function scram(
  hash: 'sha1' | 'sha256',
  user: string,
  password: string,
  nonce: string = randomBytes(24).toString('base64'),
): Mechanism {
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

    const size = hash === 'sha1' ? 20 : 32;
    const salted = await promisify(pbkdf2)(password, salt, iterations, size, hash);
    const clientKey = hmac(salted, 'Client Key');
    const withoutProof = `c=${btoa(NO_BINDING)},r=${fullNonce}`;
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
    first: NO_BINDING + clientFirst,
    async respond(challenge) {
      if (!expectedSignature) return prove(challenge);
      if (verified) throw new UnsafeAnswer(t('it goes on asking'));
      // Some servers send their signature as one more challenge, and an empty success.
      verify(challenge);
      return '';
    },
    finish(data) {
      if (!verified) verify(data);
    },
  };
}

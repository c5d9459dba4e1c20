/** XEP-0484 Fast Authentication Streamlining Tokens, version 0.2, with the HT-SHA-256 mechanisms. */
import { createHmac, timingSafeEqual } from 'node:crypto';
import { t } from '../../model/l10n';
import type { BindingType } from '../../model/sign-in/connection';
import type { Jid } from '../../stanza/addresses/jid';
import { readDateTime } from '../../stanza/date-time';
import { xml, type Element } from '../../stanza/xml/element';
import type { Channel } from './channel-binding';
import { FAST_NS, type Offer } from './offer';
import { prepare, refuseChallenge, UnsafeAnswer, type Mechanism } from './sasl';
import type { Token, TokenSecret } from './tokens';

export const TOKEN_MECHANISMS: Record<BindingType | 'none', string> = {
  'tls-exporter': 'HT-SHA-256-EXPR',
  'tls-unique': 'HT-SHA-256-UNIQ',
  'tls-server-end-point': 'HT-SHA-256-ENDP',
  none: 'HT-SHA-256-NONE',
};

export function offersTokens({ tokenMechanisms }: Offer, binding: Token['binding']): boolean {
  return tokenMechanisms.includes(TOKEN_MECHANISMS[binding]);
}

export function tokenRequest(binding: Token['binding']): Element {
  return xml('request-token', { xmlns: FAST_NS, mechanism: TOKEN_MECHANISMS[binding] });
}

/** Marks the sign-in as using a token and, with `invalidate`, asks the server to invalidate it. */
export function tokenUse(invalidate = false): Element {
  return xml('fast', { xmlns: FAST_NS, invalidate: invalidate ? 'true' : undefined });
}

export function readToken(success: Element): Pick<Token, 'secret' | 'expiresAt'> | undefined {
  const { token: secret, expiry } = success.getChild('token', FAST_NS)?.attrs ?? {};
  const expiresAt = readDateTime(expiry)?.getTime();
  return secret && expiresAt !== undefined ? { secret, expiresAt } : undefined;
}

/** `undefined` if this connection lacks the channel binding that the token is for. */
export async function hashedToken(
  { secret, binding }: TokenSecret,
  jid: Jid,
  channel: Channel,
): Promise<Mechanism | undefined> {
  const data = binding === 'none' ? '' : channel.bindings.get(binding);
  if (data === undefined) return undefined;
  const proof = (side: string): Buffer =>
    createHmac('sha256', secret).update(side).update(data).digest();
  const user = await prepare(jid.local ?? '', 'address');
  return {
    first: Buffer.concat([Buffer.from(`${user}\0`), proof('Initiator')]),
    respond: refuseChallenge,
    finish(answer) {
      const [given, expected] = [Buffer.from(answer), proof('Responder')];
      if (given.length !== expected.length || !timingSafeEqual(given, expected))
        throw new UnsafeAnswer(t('it did not prove that it knows the sign-in token'));
    },
  };
}

import { t } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { Jid } from './jid';
import { unwrap, withoutInvisibleCharacters } from './jid-input';

/** The bare address of an account, from what a user typed. Throws an error that says what is wrong. */
export function accountAddress(text: string): Jid {
  const jid = Jid.fromInput(text).bare;
  if (jid.local !== undefined) return jid;
  throw badInput(t('An address has a name and a domain, like ana@example.org.'));
}

/** A person's or a service's bare address. A single word is refused as a likely incomplete address. */
export function contactAddress(text: string): Jid {
  const jid = Jid.fromInput(text).bare;
  return jid.domain.includes('.') ? jid : accountAddress(text);
}

/** A nickname that is valid in an address: `❤️` loses its variation selector. Throws if it cannot be. */
export function roomNickname(text: string): string {
  return Jid.of('room', 'example.org', withoutInvisibleCharacters(text).trim()).resource as string;
}

/** A room's address, or a link to it, which may carry its password (XEP-0045, section 15.7). */
export function readRoomLink(text: string): { room: Jid; password: string | undefined } {
  const room = Jid.fromInput(text).bare;
  if (room.local === undefined) {
    throw badInput(t("A room's address has a name and a domain, like team@rooms.example.org."));
  }
  const query = /^xmpp:[^?]*\?([^#\s]*)/i.exec(unwrap(text))?.[1] ?? '';
  const pairs = new URLSearchParams(query.replaceAll('+', '%2B').replaceAll(';', '&'));
  return { room, password: pairs.get('password') ?? undefined };
}

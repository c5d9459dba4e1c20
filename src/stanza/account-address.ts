import { NatterError } from '../model/problem';
import { Jid } from './jid';

/** The bare address of an account, from what a user typed. Throws an error that says what is wrong. */
export function accountAddress(text: string): Jid {
  const jid = Jid.fromInput(text).bare;
  if (jid.local !== undefined) return jid;
  throw new NatterError('bad-input', 'An address has a name and a domain, like ana@example.org.');
}

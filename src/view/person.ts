import type { Availability, Contact } from '../model/contact';
import type { Header } from '../model/panel';
import type { Directory } from './directory';

const WORDS: Record<Availability, string> = {
  online: 'Online',
  away: 'Away',
  dnd: 'Do not disturb',
  offline: 'Offline',
};

/** How a person is presented, the same in the tree, the picker and the panel. */
export function describePerson(directory: Directory, address: string): Header {
  const contact = directory.contacts.get(address);
  const person = { address, name: directory.nameOf(address), isContact: contact !== undefined };
  if (address === directory.address) return { ...person, isContact: true, detail: 'Notes to self' };
  if (!contact) return { ...person, detail: 'Not in your contacts' };
  // Offline, Natter knows nothing of anyone's presence.
  if (directory.connection.status !== 'online') return { ...person, detail: '' };
  if (!sharesPresence(contact)) {
    return { ...person, detail: contact.asked ? 'Request sent' : 'Does not share presence' };
  }
  const { availability, statusText } = contact;
  const detail = statusText ? `${WORDS[availability]}: ${statusText}` : WORDS[availability];
  return { ...person, availability, detail };
}

function sharesPresence({ subscription, availability }: Contact): boolean {
  return subscription === 'to' || subscription === 'both' || availability !== 'offline';
}

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });

export const compareNames: (a: string, b: string) => number = (a, b) => collator.compare(a, b);

/** Those who are there first, then by name. */
export function compareContacts(a: Contact, b: Contact): number {
  const absent = (contact: Contact): number => Number(contact.availability === 'offline');
  return absent(a) - absent(b) || compareNames(a.name, b.name);
}

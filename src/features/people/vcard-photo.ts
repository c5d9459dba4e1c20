/** XEP-0153 vCard-Based Avatars, version 1.1, from XEP-0054 vcard-temp, version 1.3. */
import { unlessRefused } from '../../connection/refusal';
import { Jid } from '../../stanza/addresses/jid';
import type { Presence } from '../../stanza/presence';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';

const NS = 'vcard-temp';
const UPDATE_NS = 'vcard-temp:x:update';

/** The picture's SHA-1. It is empty if they have none, and `undefined` if the presence does not say. */
export function announcedPhoto(presence: Presence): string | undefined {
  const photo = presence.child('x', UPDATE_NS)?.getChild('photo', UPDATE_NS)?.getText().trim();
  return /^([\da-f]{40})?$/i.test(photo ?? '-') ? photo?.toLowerCase() : undefined;
}

/** The picture's bytes, not validated. They are empty if there is no picture. */
export async function fetchPhoto({ connection }: FeatureContext, address: string): Promise<Buffer> {
  const asking = connection.requests.get(xml('vCard', { xmlns: NS }), Jid.fromWire(address));
  const data = (await unlessRefused(asking))?.getChild('PHOTO', NS)?.getChild('BINVAL', NS);
  return Buffer.from(data?.getText() ?? '', 'base64');
}

/** What Natter is held against: `@xmpp/client` as it comes, storing nothing. */
import { client, xml } from '@xmpp/client';

const MAM = 'urn:xmpp:mam:2';
const RSM = 'http://jabber.org/protocol/rsm';

/** It trusts the server through NODE_EXTRA_CA_CERTS, having no option for that. */
export function bareClient({ server, jid, password }) {
  const [username, domain] = jid.split('@');
  const xmpp = client({ service: server, domain, username, password });
  xmpp.timeout = 30_000;
  xmpp.on('error', () => undefined);
  // Left as it comes, it stalls for 40 ms on each page, which would flatter Natter.
  xmpp.on('connect', () => xmpp.socket.setNoDelay(true));
  return xmpp;
}

/** Prosody miscounts, and may end the stream, if a stanza goes out before stream management is on. */
export async function comeOnline(xmpp) {
  await xmpp.start();
  while (!xmpp.streamManagement.enabled) await new Promise((resolve) => setTimeout(resolve, 1));
}

/** Asks for the same pages as Natter does, and counts their messages. */
export async function readArchive(xmpp) {
  let count = 0;
  xmpp.on('stanza', (stanza) => (count += Number(!!stanza.getChild('result', MAM))));
  for (let before = '', complete = false; !complete;) {
    const page = xml('set', { xmlns: RSM }, xml('max', {}, '250'), xml('before', {}, before));
    const query = xml('iq', { type: 'set' }, xml('query', { xmlns: MAM }, page));
    const fin = (await xmpp.iqCaller.request(query)).getChild('fin', MAM);
    before = fin.getChild('set', RSM).getChildText('first');
    complete = fin.attrs.complete === 'true' || !before;
  }
  return count;
}

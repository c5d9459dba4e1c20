/** XEP-0156 Discovering Alternative XMPP Connection Methods, version 1.4. */
import { ClientRequest, type IncomingMessage } from 'node:http';
import { parseXml } from '../stanza/parse-xml';
import type { Dialler } from './dialler';

const XRD_NS = 'http://docs.oasis-open.org/ns/xri/xrd-1.0';
const WEBSOCKET = 'urn:xmpp:alt-connections:websocket';
const MOST_BYTES = 64 * 1024;
const MOST_REDIRECTS = 3;

/** Most domains publish none, so no failure here says anything about the chat server. */
export async function fetchWebSocketUrls(domain: string, dialler: Dialler): Promise<string[]> {
  try {
    const text = await get(new URL(`https://${domain}/.well-known/host-meta`), dialler);
    return parseXml(text.trim())
      .getChildren('Link', XRD_NS)
      .flatMap(({ attrs }) => (attrs.rel === WEBSOCKET ? (attrs.href ?? []) : []));
  } catch {
    return [];
  }
}

async function get(url: URL, dialler: Dialler, redirects = 0): Promise<string> {
  if (url.protocol !== 'https:' || redirects > MOST_REDIRECTS) throw new Error('A bad redirect.');
  const plain = await dialler.tcp(url.hostname, Number(url.port || 443));
  const socket = await dialler.tls(plain, [url.hostname], 'http/1.1');
  const close = (): void => void socket.destroy();
  try {
    // Not http.get, which the editor replaces with one that would open a socket of its own.
    const request = new ClientRequest({
      path: url.pathname + url.search,
      headers: { host: url.host },
      createConnection: () => socket,
    });
    const response = await dialler.until<IncomingMessage>(request.end(), 'response', close);
    const { location } = response.headers;
    if (location !== undefined) return await get(new URL(location, url), dialler, redirects + 1);

    let text = '';
    response.setEncoding('utf8').on('data', (more: string) => {
      if ((text += more).length > MOST_BYTES) close();
    });
    await dialler.until(response, 'end', close);
    return text;
  } finally {
    close();
  }
}

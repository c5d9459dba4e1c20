/** XEP-0156 Discovering Alternative XMPP Connection Methods, version 1.4. */
import { parseXml } from '../../stanza/xml/parse-xml';
import type { Dialler } from './dialler';
import { https, readUpTo } from './https';

const XRD_NS = 'http://docs.oasis-open.org/ns/xri/xrd-1.0';
const WEBSOCKET = 'urn:xmpp:alt-connections:websocket';
const MOST_BYTES = 64 * 1024;

/** Most domains publish no host-meta, so a failure here says nothing about the chat server. */
export async function fetchWebSocketUrls(domain: string, dialler: Dialler): Promise<string[]> {
  try {
    const response = await https(new URL(`https://${domain}/.well-known/host-meta`), dialler);
    // A slow response must not delay the sign-in.
    const timer = setTimeout(() => response.destroy(), dialler.deadlineMs);
    const bytes = await readUpTo(response, MOST_BYTES).finally(() => clearTimeout(timer));
    return parseXml(bytes?.toString().trim() ?? '')
      .getChildren('Link', XRD_NS)
      .flatMap(({ attrs }) => (attrs.rel === WEBSOCKET ? (attrs.href ?? []) : []));
  } catch {
    return [];
  }
}

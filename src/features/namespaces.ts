/** Namespaces that are needed outside the folder of the feature that they belong to. */
export const MAM_NS = 'urn:xmpp:mam:2';
export const RSM_NS = 'http://jabber.org/protocol/rsm';
export const REPLY_NS = 'urn:xmpp:reply:0';
export const THREAD_NS = 'urn:natter:thread:0';
export const FALLBACK_NS = 'urn:xmpp:fallback:0';

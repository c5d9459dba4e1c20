/** Files and calls as other clients put them on the wire. */
import { newName } from '../account';
import { eventually } from '../waiting';

export const SFS = 'urn:xmpp:sfs:0';
export const STORE = '<store xmlns="urn:xmpp:hints"/>';

export const linkTo = (name) => `https://files.test/${name}`;
export const body = (text) => `<body>${text}</body>`;

/** Without offsets it covers all of the body. */
export const fallback = (namespace, start = undefined, end = undefined) =>
  `<fallback xmlns="urn:xmpp:fallback:0" for="${namespace}"><body ${start === undefined ? '' : `start="${start}" end="${end}"`}/></fallback>`;

export const outOfBand = (url, caption = '') =>
  `<x xmlns="jabber:x:oob"><url>${url}</url>${caption && `<desc>${caption}</desc>`}</x>`;

export const urlData = (url) =>
  `<url-data xmlns="http://jabber.org/protocol/url-data" target="${url}"/>`;

/** XEP-0447. The file's name is also its id. */
export function stateless(name, { sources = urlData(linkTo(name)), about = '', attrs = '' } = {}) {
  const file = `<file xmlns="urn:xmpp:file:metadata:0"><name>${name}</name>${about}</file>`;
  return `<file-sharing xmlns="${SFS}" id="${name}" ${attrs}>${file}${sources && `<sources>${sources}</sources>`}</file-sharing>`;
}

/** The link of a file that the message `id` has announced. */
export const attachedLink = (id, name, url = linkTo(name)) =>
  `<attach-to xmlns="urn:xmpp:message-attaching:1" id="${id}"/><sources xmlns="${SFS}" id="${name}">${urlData(url)}</sources>`;

/** XEP-0385. */
export function inlineMedia(name, about = '') {
  const file = `<file xmlns="urn:xmpp:jingle:apps:file-transfer:5"><name>${name}</name>${about}</file>`;
  const source = `<reference xmlns="urn:xmpp:reference:0" type="data" uri="${linkTo(name)}"/>`;
  return `<reference xmlns="urn:xmpp:reference:0" type="data"><media-sharing xmlns="urn:xmpp:sims:1">${file}<sources>${source}</sources></media-sharing></reference>`;
}

/** XEP-0353. */
export const signal = (name, id, inner = '') =>
  `<${name} xmlns="urn:xmpp:jingle-message:0" id="${id}">${inner}</${name}>${STORE}`;

export const propose = (id, media = 'audio') =>
  signal('propose', id, `<description xmlns="urn:xmpp:jingle:apps:rtp:1" media="${media}"/>`);

/** Has a scripted server deliver whole stanzas, and resolves when all of them are stored. */
export async function deliver({ account, client }, ...stanzas) {
  const other = `${newName('other')}@example.test`;
  client.write(`${stanzas.join('')}<message from="${other}">${body('last')}</message>`);
  await eventually(() => account.all(other)).toHaveLength(1);
}

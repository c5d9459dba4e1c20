/** The other client's side of XEP-0363, with Python's own HTTP client. */

const OPENER = `
  import base64, hashlib, ssl, urllib.request
  https = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=args[0]))
  opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), https)`;

/** Gives the SHA-1 of what is at the URL. */
export const peerFetches = (peer, server, url) =>
  peer.run(`${OPENER}\n  return hashlib.sha1(opener.open(args[1]).read()).hexdigest()`, [
    server.caFile,
    url,
  ]);

/** Gives the file's link. */
export async function peerPuts(peer, server, name, bytes) {
  const type = name.endsWith('.png') ? 'image/png' : 'application/octet-stream';
  const slot = await peer.iq(
    `<iq type="get" to="${server.uploads}"><request xmlns="urn:xmpp:http:upload:0" filename="${name}" size="${bytes.length}" content-type="${type}"/></iq>`,
  );
  const [put, get] = ['put', 'get'].map(
    (tag) => new RegExp(`<${tag} [^>]*url="(.*?)"`).exec(slot)[1],
  );
  const headers = Object.fromEntries(
    [...slot.matchAll(/<header name="(.*?)">(.*?)</g)].map(([, key, value]) => [key, value]),
  );
  await peer.run(
    `${OPENER}\n  opener.open(urllib.request.Request(args[1], base64.b64decode(args[2]), args[3], method='PUT'))`,
    [server.caFile, put, bytes.toString('base64'), { ...headers, 'Content-Type': type }],
  );
  return get;
}

export const peerLinks = (peer, to, url) =>
  peer.sendRaw(
    `<message to="${to}" type="chat"><body>${url}</body><x xmlns="jabber:x:oob"><url>${url}</url></x></message>`,
  );

export async function peerUploads(peer, server, to, name, bytes) {
  await peerLinks(peer, to, await peerPuts(peer, server, name, bytes));
}

/** Stands between one client and a real server, with the server's own certificate, as a dishonest server could. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { onTestFinished } from 'vitest';
import { serialize } from '../../../src/stanza/xml/element';
import { parseXml } from '../../../src/stanza/xml/parse-xml';
import { loginFor } from '../account';

const STANZA = /^<(message|iq|presence)[\s>]/;

/** Gives a function that takes text, and calls back with each whole top-level piece of it. */
function splitter(onPiece) {
  let [text, depth, scanned] = ['', 0, 0];
  const tags = /<[^>]*>/g;
  return (more) => {
    text += more;
    tags.lastIndex = scanned;
    for (let match; (match = tags.exec(text));) {
      const [tag] = match;
      if (!/^<(\?|\/?stream:stream)|\/>$/.test(tag)) depth += tag.startsWith('</') ? -1 : 1;
      scanned = tags.lastIndex;
      if (depth > 0) continue;
      onPiece(text.slice(0, scanned).trimStart());
      text = text.slice(scanned);
      tags.lastIndex = scanned = 0;
    }
  };
}

/** `rewrite` takes each stanza for the client as an element, and gives the stanzas to deliver for it. */
export async function startMiddleman(server, rewrite = (stanza) => [stanza]) {
  const file = (name) => readFileSync(join(server.dir, 'certs', name));
  const sockets = [];
  let client;
  const listener = tls.createServer(
    { cert: file('localhost.crt'), key: file('localhost.key'), ALPNProtocols: ['xmpp-client'] },
    (socket) => {
      const port = Number(new URL(server.urls.directTls).port);
      const upstream = tls.connect({
        host: '127.0.0.1',
        port,
        servername: 'localhost',
        ca: file('ca.crt'),
      });
      let count = 0;
      const fromServer = splitter((piece) => {
        if (piece.startsWith('<enabled')) count = 0;
        if (!STANZA.test(piece)) return void socket.write(piece);
        count++;
        socket.write(self.rewrite(parseXml(piece)).map(serialize).join(''));
      });
      // The client counts what it was given, which the server would take for a fault.
      const fromClient = splitter((piece) => {
        self.sent.push(piece);
        upstream.write(piece.startsWith('<a ') ? `<a xmlns="urn:xmpp:sm:3" h="${count}"/>` : piece);
      });
      for (const [from, to, take] of [
        [socket, upstream, fromClient],
        [upstream, socket, fromServer],
      ]) {
        sockets.push(from.setNoDelay(true).setEncoding('utf8'));
        from
          .on('data', take)
          .on('error', () => undefined)
          .on('close', () => to.end());
      }
      client = socket;
    },
  );
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  });
  const self = {
    rewrite,
    sent: [],
    login: loginFor(server, `xmpps://127.0.0.1:${listener.address().port}`),
    inject: (text) => client.write(text),
  };
  return self;
}

/** The element and all below it. */
export const elementsIn = (element) => [element, ...element.getChildElements().flatMap(elementsIn)];

/** Makes everyone seem to have only the older OMEMO. */
export function hideNewerOmemo(stanza) {
  for (const one of elementsIn(stanza)) {
    if (one.is('items') && one.attrs.node === 'urn:xmpp:omemo:2:devices') one.children = [];
  }
  return [stanza];
}

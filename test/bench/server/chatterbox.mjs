// Usage: chatterbox.mjs OPTIONS_AS_JSON. Answers "more" with a burst of lines from a file.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { xml } from '@xmpp/client';
import { bareClient, comeOnline } from '../other-clients/bare-client.mjs';

const { texts, burst, ...login } = JSON.parse(process.argv[2]);
const lines = readFileSync(texts, 'utf8').split('\n');
let sent = 0;

const xmpp = bareClient(login);
xmpp.on('stanza', (stanza) => {
  if (stanza.getChildText('body') !== 'more') return;
  for (let n = 0; n < burst; n++) {
    const body = xml('body', {}, lines[sent++ % lines.length]);
    void xmpp.send(xml('message', { to: stanza.attrs.from, type: 'chat', id: randomUUID() }, body));
  }
});
xmpp.on('error', console.error);
xmpp.on('disconnect', () => console.error(`Disconnected after ${sent} messages.`));
await comeOnline(xmpp);
await xmpp.send(xml('presence'));
console.log('ready');

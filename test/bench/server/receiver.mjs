// Usage: fork with the login as JSON. Reports when each message arrives, on a clock that all processes share.
import { xml } from '@xmpp/client';
import { bareClient, comeOnline } from '../other-clients/bare-client.mjs';

const xmpp = bareClient(JSON.parse(process.argv[2]));
xmpp.on('stanza', (stanza) => {
  const body = stanza.getChildText('body');
  if (body) process.send({ body, at: String(process.hrtime.bigint()) });
  else if (stanza.is('presence')) process.send('ready');
});
await comeOnline(xmpp);
await xmpp.send(xml('presence'));
process.on('disconnect', () => xmpp.stop().finally(() => process.exit()));

import { expect, test } from 'vitest';
import { readStanza } from '../../../src/stanza/read-stanza';
import { parseXml } from '../../../src/stanza/xml/parse-xml';

// No stanza class is imported here, so this also shows that the subclasses register themselves.
test.each([
  ['<message/>', ['message', 'stanza']],
  [
    '<message><x xmlns="http://jabber.org/protocol/muc#user"/></message>',
    ['roomUser', 'message', 'stanza'],
  ],
  [
    '<message><event xmlns="http://jabber.org/protocol/pubsub#event"/></message>',
    ['pubsubEvent', 'message', 'stanza'],
  ],
  ['<presence><x xmlns="http://jabber.org/protocol/muc#user"/></presence>', ['presence', 'stanza']],
  ['<iq/>', ['iq', 'stanza']],
  ['<message xmlns="jabber:server"/>', ['message', 'stanza']],
  ['<message xmlns="urn:other"/>', undefined],
  ['<message xmlns=""/>', undefined],
  ['<r xmlns="urn:xmpp:sm:3"/>', undefined],
])('%s has the channels %j', (text, channels) => {
  expect(readStanza(parseXml(text))?.channels).toEqual(channels);
});

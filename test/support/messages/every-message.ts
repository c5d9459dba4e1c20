import { EVERY_FIELD } from './forms';

export const SNIPPET =
  'const wait = 2 ** n * 100; // no jitter, and a line that is long enough to need scrolling sideways in a panel\n\tawait sleep(wait, "ms");';

/** One message of each kind that a peer can send by itself, as the id and the children of each. */
export const EVERY_MESSAGE = [
  [
    'styled',
    '<body>*Bold*, _slanted_, ~gone~ and `retry(n)`, see https://example.org\n&gt; a quotation</body>',
  ],
  ['code', `<body>The culprit:\n\`\`\`ts\n${SNIPPET}\n\`\`\`</body>`],
  ['me', '<body>/me looks at the logs</body>'],
  ['reply', '<body>Agreed</body><reply xmlns="urn:xmpp:reply:0" id="styled"/>'],
  [
    'reaction',
    '<reactions xmlns="urn:xmpp:reactions:0" id="code"><reaction>👀</reaction></reactions>',
  ],
  ['wrong', '<body>wrong window</body>'],
  ['retraction', '<retract xmlns="urn:xmpp:message-retract:1" id="wrong"/>'],
  ['typo', '<body>tpyo</body>'],
  ['fixed', '<body>typo</body><replace xmlns="urn:xmpp:message-correct:0" id="typo"/>'],
  ['invitation', '<x xmlns="jabber:x:conference" jid="design@rooms.localhost"/>'],
];

export const A_FORM = ['form', EVERY_FIELD];

export async function sendEach(peer, to, messages) {
  for (const [id, inner] of messages)
    await peer.sendRaw(`<message to="${to}" type="chat" id="${id}">${inner}</message>`);
}

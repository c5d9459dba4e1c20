import { expect, it } from 'vitest';
import { traceOf } from '../../../src/connection/trace';
import { serialize } from '../../../src/stanza/xml/element';
import { parseXml } from '../../../src/stanza/xml/parse-xml';

const SASL = 'xmlns="urn:ietf:params:xml:ns:xmpp-sasl"';
const form = (type, field, parent = 'command xmlns="http://jabber.org/protocol/commands"') =>
  `<iq><${parent}><x xmlns="jabber:x:data" type="${type}"><field ${field}><value>hunter2</value></field></x></${parent.split(' ')[0]}></iq>`;

it.each([
  `<auth ${SASL} mechanism="PLAIN">hunter2</auth>`,
  `<challenge ${SASL}>hunter2</challenge>`,
  `<response ${SASL}>hunter2</response>`,
  `<success ${SASL}>hunter2</success>`,
  '<authenticate xmlns="urn:xmpp:sasl:2"><initial-response>hunter2</initial-response><user-agent id="hunter2"/></authenticate>',
  '<challenge xmlns="urn:xmpp:sasl:2">hunter2</challenge>',
  '<response xmlns="urn:xmpp:sasl:2">hunter2</response>',
  '<success xmlns="urn:xmpp:sasl:2"><additional-data>hunter2</additional-data><token xmlns="urn:xmpp:fast:0" token="hunter2"/></success>',
  '<enabled xmlns="urn:xmpp:sm:3" id="hunter2"/>',
  '<resume xmlns="urn:xmpp:sm:3" previd="hunter2" h="1"/>',
  '<iq><query xmlns="jabber:iq:register"><password>hunter2</password></query></iq>',
  '<message><x xmlns="jabber:x:conference" password="hunter2"/></message>',
  '<message><body>Join xmpp:r@example.org?join;password=hunter2 now</body></message>',
  `<message><body>aesgcm://example.org/a.png#${'0'.repeat(88)}hunter2</body></message>`,
  `<message><x xmlns="http://jabber.org/protocol/muc#user"><password>hunter2</password></x><body>It is 'hunter2'</body></message>`,
  '<iq><slot xmlns="urn:xmpp:http:upload:0"><put url="https://a/?v=hunter2"><header name="Cookie">hunter2</header></put><get url="https://a/hunter2"/></slot></iq>',
  form('form', 'var="pin" type="text-private"'),
  form('result', 'var="password"'),
  form('submit', 'var="pin"'),
])('hides the secret in %s, and leaves the stanza itself alone', (text) => {
  const element = parseXml(text);
  for (const line of [traceOf(text), traceOf(element)]) {
    expect(line).toContain('[hidden]');
    expect(line).not.toContain('hunter2');
  }
  expect(serialize(element)).toContain('hunter2');
});

it.each([
  '<message id="hunter2"/>',
  `<failure ${SASL}><text>hunter2</text></failure>`,
  form('form', 'var="name"'),
  form('submit', 'var="FORM_TYPE"'),
  form('submit', 'var="start"', 'query xmlns="urn:xmpp:mam:2"'),
])('shows the rest, as in %s', (text) => expect(traceOf(text)).toContain('hunter2'));

it('keeps a stanza to one line of bounded length', () => {
  expect(traceOf('<body>a\nb&#13;c\u2028d</body>')).toContain('>a&#10;b&#13;c&#8232;d<');
  expect(traceOf(`<body>${'a'.repeat(50_000)}</body>`)).toHaveLength(10_001);
});

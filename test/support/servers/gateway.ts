/** A gateway that a test scripts, as a component (XEP-0114) of a real server. */
import { createHash } from 'node:crypto';
import { connect } from 'node:net';
import { LOOPBACK, reservePort } from '../../../scripts/lib/ports.mjs';
import { until } from '../../../scripts/lib/until.mjs';
import { serialize } from '../../../src/stanza/xml/element';
import { parseXml } from '../../../src/stanza/xml/parse-xml';
import { newName } from '../account';
import { stanzaError } from '../messages/wire';

const DOMAIN = 'gateway.localhost';
const MUC = 'http://jabber.org/protocol/muc';
const STANZA = /<(message|presence|iq)\b[^>]*\/>|<(message|presence|iq)\b.*?<\/\2>/s;

export const gatewayComponent = async () => ({
  name: DOMAIN,
  secret: 'secret',
  port: await reservePort(),
});

export async function startGateway({ name, secret, port }) {
  const socket = connect(port, LOOPBACK).setEncoding('utf8').setNoDelay(true);
  const write = (xml) => void socket.write(xml);
  /** By bare address. A request that its handler does not answer is refused. */
  const handlers = new Map();
  let unread = '';

  function take(xml) {
    const element = parseXml(xml);
    const { id, from, to, type } = element.attrs;
    let isAnswered = false;
    function answer(inner = '', as = 'result') {
      isAnswered = true;
      const attrs = `type="${as}" id="${id}" from="${to}" to="${from}"`;
      write(`<${element.name} ${attrs}>${inner}</${element.name}>`);
    }
    const refuse = (...error) => answer(stanzaError(...error), 'error');
    const body = element.getChildText('body') ?? undefined;
    handlers.get(to.split('/')[0])?.({
      ...element.attrs,
      name: element.name,
      xml,
      body,
      answer,
      refuse,
    });
    if (element.name === 'iq' && ['get', 'set'].includes(type) && !isAnswered)
      refuse('service-unavailable');
  }

  socket.on('error', () => undefined);
  socket.on('data', (text) => {
    unread += text;
    for (let match; (match = STANZA.exec(unread));) {
      unread = unread.slice(match.index + match[0].length);
      take(match[0]);
    }
  });
  write(
    `<stream:stream xmlns="jabber:component:accept" xmlns:stream="http://etherx.jabber.org/streams" to="${name}">`,
  );
  const streamId = await until(() => / id=['"](.+?)['"]/.exec(unread)?.[1], 'a stream');
  write(
    `<handshake>${createHash('sha1').update(`${streamId}${secret}`).digest('hex')}</handshake>`,
  );
  await until(() => unread.includes('<handshake'), 'the handshake');

  /** Someone on the other network. */
  function person(handle) {
    const address = `${newName('person')}@${DOMAIN}`;
    handlers.set(address, handle);
    return address;
  }

  /** A room without an archive or ids. `reflect` gets each of the user's messages, and `replay` each join. */
  function room({ reflect, replay }) {
    const self = {
      address: `${newName('room')}@${DOMAIN}`,
      user: '',
      /** The bodies that went to the other network. */
      posted: [],
      say(nick, body, more = '', id = undefined) {
        const attrs = `from="${self.address}/${nick}" to="${self.user}" ${id ? `id="${id}"` : ''}`;
        write(
          `<message type="groupchat" ${attrs}><body>${serialize(body)}</body>${more}</message>`,
        );
      },
    };
    handlers.set(self.address, (stanza) => {
      if (stanza.name === 'iq' && stanza.xml.includes('disco#info')) {
        stanza.answer(
          `<query xmlns="http://jabber.org/protocol/disco#info"><identity category="conference" type="text"/><feature var="${MUC}"/></query>`,
        );
      } else if (stanza.name === 'presence' && stanza.xml.includes('<history')) {
        self.user = stanza.from;
        const here = (from, status = '') =>
          write(
            `<presence from="${from}" to="${self.user}"><x xmlns="${MUC}#user"><item affiliation="none" role="participant"/>${status}</x></presence>`,
          );
        here(`${self.address}/bo`);
        here(stanza.to, '<status code="110"/>');
        replay?.(self);
        write(
          `<message type="groupchat" from="${self.address}" to="${self.user}"><subject/></message>`,
        );
      } else if (stanza.name === 'message' && stanza.body !== undefined) {
        self.posted.push(stanza.body);
        reflect?.(stanza, self);
      }
    });
    return self;
  }

  return { person, room, close: () => void socket.destroy() };
}

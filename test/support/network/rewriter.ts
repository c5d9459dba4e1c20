/** What a server without keys can do to messages: it adds, drops, swaps, repeats and rewords all but the ciphertext. */
import { clone } from '../../../src/stanza/xml/element';
import { parseXml } from '../../../src/stanza/xml/parse-xml';
import { elementsIn } from './middleman';

/** In every word that the server makes up. */
export const FORGED = 'forged';
export const FORGED_EMOJI = '💣';

const RETRACT = 'xmlns="urn:xmpp:message-retract:1"';
const MODERATED = `<moderated xmlns="urn:xmpp:message-moderate:1"/><reason>${FORGED}</reason>`;
const USER = 'xmlns="http://jabber.org/protocol/muc#user"';

/** Each takes an id that has been seen. */
const ADDITIONS = [
  () => `<body>${FORGED}</body>`,
  () => `<body xml:lang="de">${FORGED}</body>`,
  () => `<subject>${FORGED}</subject>`,
  () => `<thread parent="${FORGED}">${FORGED}</thread>`,
  () => `<x ${USER}/>`,
  () => `<x ${USER}><invite from="${FORGED}@localhost"><reason>${FORGED}</reason></invite></x>`,
  () => `<x xmlns="jabber:x:conference" jid="${FORGED}@rooms.localhost" reason="${FORGED}"/>`,
  () => `<x xmlns="jabber:x:oob"><url>https://localhost/${FORGED}.png</url></x>`,
  () => `<x xmlns="jabber:x:data" type="form"><title>${FORGED}</title><field var="a"/></x>`,
  () =>
    `<html xmlns="http://jabber.org/protocol/xhtml-im"><body xmlns="http://www.w3.org/1999/xhtml"><p>${FORGED}</p></body></html>`,
  () => '<unstyled xmlns="urn:xmpp:styling:0"/>',
  () => '<delay xmlns="urn:xmpp:delay" stamp="2020-01-01T00:00:00Z"/>',
  () =>
    '<fallback xmlns="urn:xmpp:fallback:0" for="urn:xmpp:reply:0"><body start="0" end="5"/></fallback>',
  () => `<retracted ${RETRACT}/>`,
  () => `<retracted ${RETRACT}>${MODERATED}</retracted>`,
  (id) => `<retract ${RETRACT} id="${id}"/>`,
  (id) => `<retract ${RETRACT} id="${id}">${MODERATED}</retract>`,
  (id) =>
    `<apply-to xmlns="urn:xmpp:fasten:0" id="${id}"><retract xmlns="urn:xmpp:message-retract:0"/></apply-to>`,
  (id) => `<replace xmlns="urn:xmpp:message-correct:0" id="${id}"/>`,
  (id) => `<reply xmlns="urn:xmpp:reply:0" id="${id}"/>`,
  (id) =>
    `<reactions xmlns="urn:xmpp:reactions:0" id="${id}"><reaction>${FORGED_EMOJI}</reaction></reactions>`,
  (id) => `<reactions xmlns="urn:xmpp:reactions:0" id="${id}"/>`,
  (id) => `<origin-id xmlns="urn:xmpp:sid:0" id="${id}"/>`,
];

const isCiphertext = (element) => element.is('encrypted');
const messageIn = (stanza) => elementsIn(stanza).findLast((one) => one.is('message'));

function routeOf(stanza) {
  if (stanza.getChild('result', 'urn:xmpp:mam:2')) return 'archive';
  return messageIn(stanza) === stanza ? 'live' : 'carbon';
}

const isReflection = (stanza) => routeOf(stanza) === 'live' && stanza.attrs.type === 'groupchat';

/** A forgery that comes first may take a stanza's id, which makes the stanza itself a repeat. */
function renumbered(stanza) {
  const copy = clone(stanza);
  for (const { attrs } of copy.getChildren('stanza-id')) attrs.id += '-again';
  return copy;
}

/** `mustArrive` picks the stanzas that also get through as they are. */
export function rewriter(random, { addresses, mustArrive }) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const [seen, ids] = [[], []];
  const counts = { live: 0, carbon: 0, archive: 0 };
  const newId = () => `made-up-${Math.floor(random() * 1e9)}`;
  const someId = () => pick(random() < 0.6 ? ids.slice(-8) : ids);
  const put = (message, child) => {
    message.append(child);
    if (random() < 0.5) message.children.unshift(message.children.pop());
  };
  const keep = (message, test) => (message.children = message.getChildElements().filter(test));

  const add = (message) => put(message, parseXml(pick(ADDITIONS)(someId())));
  const strip = (message) => keep(message, (one) => !isCiphertext(one) && !one.is('encryption'));
  const reword = (message) => {
    keep(message, (one) => !one.is('body'));
    put(message, parseXml(ADDITIONS[0]()));
  };
  const CHANGES = [
    add,
    add,
    add,
    add,
    strip,
    reword,
    (message) => (strip(message), reword(message)),
    (message) => (strip(message), add(message)),
    (message) => (strip(message), reword(message), add(message)),
    function drop(message) {
      const dropped = pick(message.getChildElements());
      keep(message, (one) => one !== dropped);
    },
    function swapCiphertext(message) {
      keep(message, (one) => !isCiphertext(one));
      for (const one of pick(seen).getChildElements().filter(isCiphertext))
        put(message, clone(one));
    },
    function borrow(message) {
      put(message, clone(pick(pick(seen).getChildElements())));
    },
    function swapIds(message, stanza) {
      const holders = elementsIn(stanza).filter((one) => one.attrs.id && !one.is('occupant-id'));
      for (const one of holders) if (random() < 0.5) one.attrs.id = someId();
    },
    function renew(message, stanza) {
      const id = newId();
      for (const one of elementsIn(stanza)) {
        if (one === message || one.is('origin-id')) one.attrs.id = id;
        if (one.is('stanza-id') || one.is('result')) one.attrs.id = `${id}-stanza`;
      }
    },
    (message) => (message.attrs.from = pick([...addresses, pick(seen).attrs.from])),
    (message) => (message.attrs.from = message.attrs.from?.split('/')[0]),
    (message) => (message.attrs.to = pick(addresses)),
    (message) => (message.attrs.type = pick(['chat', 'normal', 'headline', 'groupchat'])),
    function swapDevice(message) {
      const [header, other] = [message, pick(seen)].map((one) =>
        elementsIn(one).find((each) => each.is('header')),
      );
      if (header && other) header.attrs.sid = other.attrs.sid;
    },
  ];

  function changed(stanza) {
    const copy = clone(stanza);
    for (let left = 1 + Math.floor(random() * 3); left > 0; left--)
      pick(CHANGES)(messageIn(copy), copy);
    return copy;
  }

  /** An earlier message, by the way that this one comes. */
  function repeated(stanza) {
    const [copy, old] = [clone(stanza), clone(pick(seen))];
    const message = Object.assign(messageIn(copy), { attrs: old.attrs, children: [] });
    for (const child of old.getChildElements()) message.append(child);
    return changed(copy);
  }

  function rewrite(stanza) {
    const message = messageIn(stanza);
    if (!message || !elementsIn(message).some((one) => one.is('payload'))) return [stanza];
    counts[routeOf(stanza)]++;
    seen.push(clone(message));
    for (const one of elementsIn(stanza)) {
      if (one.attrs.id && ['message', 'origin-id', 'stanza-id', 'result'].includes(one.name))
        ids.push(one.attrs.id);
    }
    const some = (most, make) =>
      Array.from({ length: Math.floor(random() * (most + 1)) }, () => make(stanza));
    const original = mustArrive(message) || random() < 0.8 ? [stanza] : [];
    const all = [...some(2, changed), ...original, ...some(3, changed), ...some(3, repeated)];
    return mustArrive(message) && isReflection(stanza) ? [...all, renumbered(stanza)] : all;
  }

  return { rewrite, counts };
}

import { refuse } from './refusals';
import { DOMAIN } from './server';

export const ROOM = `team@rooms.${DOMAIN}`;
const MAM_NS = 'urn:xmpp:mam:2';
const USER_NS = 'http://jabber.org/protocol/muc#user';

export const occupant = (nick, { inner = '', type = '', more = '' } = {}) =>
  `<presence from="${ROOM}/${nick}" ${type && `type="${type}"`}><x xmlns="${USER_NS}"><item role="participant" affiliation="none"/>${inner}</x>${more}</presence>`;

export const said = (nick, inner, attrs = '') =>
  `<message from="${ROOM}/${nick}" type="groupchat" ${attrs}>${inner}</message>`;

/** A room for a scripted server. Its archive, if any, is empty. `pingError` is the condition that a self-ping gets. */
export function scriptedRoom({ others = 0, features = [], hasArchive = false } = {}) {
  const watched = new WeakSet();
  const room = {
    joins: 0,
    pings: 0,
    pingError: undefined,
    /** Runs just before the occupants are sent. */
    onJoin: () => undefined,
    /** Leaves the answer to an entry to the test. */
    isSilent: false,
    answer(iq, client) {
      if (!watched.has(client)) watch(client);
      if (iq.includes(`to="${ROOM}/`) && iq.includes('urn:xmpp:ping')) {
        room.pings++;
        return room.pingError ? refuse(iq, client, room.pingError) : '';
      }
      if (!iq.includes(`to="${ROOM}"`)) return undefined;
      if (iq.includes(MAM_NS)) return `<fin xmlns="${MAM_NS}" complete="true"/>`;
      if (!iq.includes('disco#info')) return undefined;
      const list = [
        'http://jabber.org/protocol/muc',
        ...(hasArchive ? [MAM_NS] : []),
        ...features,
      ].map((name) => `<feature var="${name}"/>`);
      return `<query xmlns="http://jabber.org/protocol/disco#info"><identity category="conference" type="text" name="Team"/>${list.join('')}</query>`;
    },
  };

  function watch(client) {
    watched.add(client);
    client.socket.on('data', (text) => {
      const nick = new RegExp(`<presence [^>]*to="${ROOM}/(.*?)".*<history`).exec(text)?.[1];
      if (!nick) return;
      room.joins++;
      room.onJoin();
      if (room.isSilent) return;
      const photo = (n) =>
        `<x xmlns="vcard-temp:x:update"><photo>${String(n).padStart(40, '0')}</photo></x>`;
      const caps = (n) =>
        `<c xmlns="http://jabber.org/protocol/caps" hash="sha-1" node="n" ver="${n}"/>`;
      const crowd = Array.from({ length: others }, (_, n) =>
        occupant(`person ${n}`, { more: photo(n) + caps(n) }),
      );
      client.write(
        crowd.join('') +
          occupant(nick, { inner: '<status code="110"/>' }) +
          said(nick, '<subject/>'),
      );
    });
  }
  return room;
}

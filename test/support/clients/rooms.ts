/** slixmpp in a room, speaking the protocol by hand. */
import { expect } from 'vitest';
import { newName, numbers } from '../account';
import { eventually } from '../waiting';

const MUC = 'http://jabber.org/protocol/muc';

export const newRoom = (service = 'rooms.localhost') => `${newName('room')}@${service}`;

async function succeeds(request) {
  const reply = await request;
  expect(reply).toContain('type="result"');
  return reply;
}

export async function enter(peer, room, nick, more = '', password = '') {
  const before = peer.stanzas.length;
  await peer.sendRaw(
    `<presence to="${room}/${nick}"><x xmlns="${MUC}"><history maxstanzas="0"/><password>${password}</password></x>${more}</presence>`,
  );
  const isOwn = (xml) => xml.includes(`from="${room}/${nick}"`) && xml.includes('code="110"');
  await eventually(() => peer.stanzas.slice(before).some(isOwn)).toBe(true);
  const ask = (namespace, inner) =>
    succeeds(
      peer.iq(
        `<iq type="set" to="${room}"><query xmlns="${MUC}#${namespace}">${inner}</query></iq>`,
      ),
    );
  /** Resolves when the room has handled all that the peer has sent. */
  const flush = () =>
    peer.iq(
      `<iq type="get" to="${room}"><query xmlns="http://jabber.org/protocol/disco#info"/></iq>`,
    );
  const send = async (inner, attrs = '') => {
    await peer.sendRaw(`<message to="${room}" type="groupchat" ${attrs}>${inner}</message>`);
    await flush();
  };
  return {
    send,
    flush,
    say: (body, id = newName('id')) => send(`<body>${body}</body>`, `id="${id}"`),
    async sayNumbers(from, to) {
      await peer.sendAll(room, numbers(from, to), 'groupchat');
      await flush();
    },
    leave: () => peer.sendRaw(`<presence to="${room}/${nick}" type="unavailable"/>`).then(flush),
    admin: (attrs, reason = '') => ask('admin', `<item ${attrs}><reason>${reason}</reason></item>`),
    destroy: (inner = '', attrs = '') => ask('owner', `<destroy ${attrs}>${inner}</destroy>`),
    /** Takes XEP-0045's names without their prefix, and leaves out those that the server lacks. */
    async configure(settings) {
      const form = await succeeds(
        peer.iq(`<iq type="get" to="${room}"><query xmlns="${MUC}#owner"/></iq>`),
      );
      const fields = Object.entries(settings)
        .map(([name, value]) => [name === 'mam' ? name : `muc#roomconfig_${name}`, value])
        .filter(([name]) => form.includes(`var="${name}"`))
        .map(([name, value]) => `<field var="${name}"><value>${value}</value></field>`);
      const type = `<field var="FORM_TYPE"><value>${MUC}#roomconfig</value></field>`;
      await ask('owner', `<x xmlns="jabber:x:data" type="submit">${type}${fields.join('')}</x>`);
    },
    /** The bodies that it has heard there. */
    heard: () =>
      peer.messages
        .filter(({ from, type }) => type === 'groupchat' && from.startsWith(`${room}/`))
        .map(({ body }) => body),
  };
}

/** A lasting, public room that the peer owns. */
export async function hostRoom(peer, settings = {}, room = newRoom()) {
  const host = await enter(peer, room, 'ben');
  await host.configure({ persistentroom: 1, publicroom: 1, ...settings });
  return { room, host };
}

/** Waits until the room tells the peer that someone has left. */
export const seesLeave = (peer, room, nick) =>
  peer.nextStanza((xml) => xml.includes(`${room}/${nick}`) && xml.includes('"unavailable"'));

export const NO_ARCHIVE = { enablearchiving: 0, mam: 0 };

export const roomIn = async (account, address) =>
  (await account.overview()).rooms.find((room) => room.address === address);

export const occupantsIn = async (account, address) =>
  (await account.overview()).occupantChanges.find(({ room }) => room === address)?.changed;

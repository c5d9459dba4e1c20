import { randomBytes } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { openEngine } from '../../src/account/engine';
import { startPeer } from './clients/peer';
import { loopbackNetwork, recordingLog } from './connection';
import { tempFolder } from './folders';
import { DOMAIN, startScripted } from './scripted/server';
import { eventually } from './waiting';

export const PASSWORD = 'sécret 日本';

/** "0", "1" and so on, without the last. */
export const numbers = (from, to) => Array.from({ length: to - from }, (_, n) => String(from + n));

/** Tests share a server, so each has people of its own. */
export const newName = (name) => `${name}-${randomBytes(3).toString('hex')}`;

/** An account as the editor has it, which remembers its events and its log. */
export async function openTestAccount(address, { storageDir = tempFolder(), ...options } = {}) {
  const log = recordingLog();
  const events = [];
  const notices = [];
  const account = await openEngine({
    address,
    storageDir,
    log,
    onNotice: (notice) => (notices.push(notice), log.warn(notice)),
    network: loopbackNetwork(),
    backoff: () => 50,
    ...options,
  });
  onTestFinished(() => account.close());
  await account.unlock(options.encryptionKey);
  account.subscribe((event) => events.push(event));
  const all = (other) => account.history(other, { limit: Infinity });
  return Object.assign(account, {
    jid: address,
    storageDir,
    events,
    notices,
    logged: log.lines,
    all,
    bodies: async (other) => (await all(other)).map(({ body }) => body),
    statuses: async (other) => (await all(other)).map(({ status }) => status),
    contact: async (other) =>
      (await account.overview()).contacts.find((one) => one.address === other),
  });
}

export function loginFor(server, url = server.urls.starttls) {
  return { password: PASSWORD, server: url, trustedCertificates: [server.caFile] };
}

/** A new user of a real server, in Natter. */
export async function natterOn(server, { connect = true, ...options } = {}) {
  const name = newName('ana');
  await server.register(name, PASSWORD);
  const account = await openTestAccount(`${name}@${server.domain}`, options);
  if (!connect) return account;
  await account.connect(loginFor(server));
  // Until the server has handled her presence, it may keep a message to her for the next login.
  await account.synced();
  return account;
}

/** The same user on another device: in Natter, with an empty archive. */
export async function newDevice(server, jid) {
  const account = await openTestAccount(jid);
  await account.connect(loginFor(server));
  return account;
}

/** The same user on another device: in slixmpp. */
export async function phoneOf(server, jid, options = {}) {
  const phone = await startPeer(server, jid.split('@')[0], PASSWORD, {
    resource: 'phone',
    autoAuthorize: false,
    ...options,
  });
  onTestFinished(() => phone.close());
  return phone;
}

/** Resolves when the server has handled all that the peer has sent. */
export const flush = (peer) =>
  peer.iq(`<iq type="get" to="${peer.jid.split('@')[1]}"><ping xmlns="urn:xmpp:ping"/></iq>`);

/** Makes the two contacts who see each other's presence. */
export async function befriend(account, peer) {
  await account.addContact(peer.jid);
  await eventually(async () => (await account.overview()).requests).toContain(peer.jid);
  await account.answerRequest(peer.jid, true);
  await eventually(() => account.contact(peer.jid)).toMatchObject({
    subscription: 'both',
    availability: 'online',
  });
}

/** What every device must agree on. */
export async function sharedView(account, other) {
  const names = [
    'body',
    'direction',
    'from',
    'sentAt',
    'status',
    'edited',
    'type',
    'subject',
    'thread',
    'rich',
    'reactions',
    'retracted',
  ];
  return (await account.all(other)).map((message) =>
    Object.fromEntries(names.map((name) => [name, message[name]])),
  );
}

/** A new user of a real server, in slixmpp. */
export async function peerOn(server, options = {}) {
  const peer = await startPeer(server, newName('ben'), PASSWORD, options);
  onTestFinished(() => peer.close());
  return peer;
}

/** An account that is online with a scripted server, whose account supports these features. */
export async function scriptedAccount({
  supports = ['urn:xmpp:sid:0'],
  answer = undefined,
  deadlineMs = undefined,
  ...options
} = {}) {
  const features = supports.map((feature) => `<feature var="${feature}"/>`).join('');
  const server = await startScripted({
    ...options,
    answer: async (iq, client) =>
      (await answer?.(iq, client)) ??
      (iq.includes('disco#info')
        ? `<query xmlns="http://jabber.org/protocol/disco#info">${features}</query>`
        : undefined),
  });
  const account = await openTestAccount(`ana@${DOMAIN}`, { deadlineMs });
  await account.connect(server.settings);
  return { server, account, client: server.client };
}

export const lastOf = async (account, other) => (await account.all(other)).at(-1);

/** The same device once Natter has been closed, and `meanwhile` has happened. */
export async function restarted(server, account, meanwhile = undefined) {
  await account.close();
  await meanwhile?.();
  const again = await openTestAccount(account.jid, { storageDir: account.storageDir });
  await again.connect(loginFor(server));
  await again.synced();
  return again;
}

/** Natter and slixmpp, each as a new user. */
export const pairOn = (server, peerOptions = {}) =>
  Promise.all([natterOn(server), peerOn(server, peerOptions)]);

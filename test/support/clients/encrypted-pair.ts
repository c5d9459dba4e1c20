import { loginFor, natterOn, newName, openTestAccount } from '../account';
import { STORE } from '../messages/parts';
import { elementsIn, startMiddleman } from '../network/middleman';
import { eventually } from '../waiting';
import { publishedNatter } from './omemo';

export const chat = (to, children) =>
  `<message type="chat" to="${to}" id="${newName('m')}">${children}${STORE}</message>`;
export const hasPayload = (stanza) => elementsIn(stanza).some((one) => one.is('payload'));
export const holdsOf = async (account) => (await account.overview()).encryption.holds;

export async function say(from, to, text) {
  const message = await from.send(to.jid, text);
  await eventually(() => to.bodies(from.jid)).toContain(text);
  return message;
}

/** Two who have written to each other, Ana by way of a middleman. */
export async function pairWithMiddleman(server, options = {}) {
  const [ana, ben] = await Promise.all([
    natterOn(server, { connect: false, ...options }),
    publishedNatter(server),
  ]);
  const line = await startMiddleman(server);
  await ana.connect(line.login);
  const { own } = await ana.devices();
  await ana.setEncryption(ben.jid, 'omemo');
  await say(ana, ben, 'hello');
  await say(ben, ana, 'hi');
  return { ana, ben, line, own };
}

export async function reopen(server, { jid, storageDir }, options = {}) {
  const account = await openTestAccount(jid, { storageDir, ...options });
  await account.connect(loginFor(server));
  await Promise.all([account.devices(), account.synced()]);
  return account;
}

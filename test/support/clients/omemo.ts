import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { natterOn, peerOn } from '../account';

export const FOR_OMEMO = { plugins: ['xep_0004', 'xep_0060'], imports: ['omemo_peer'] };

/** Gives a slixmpp peer, started with `FOR_OMEMO`, python-omemo in one version. */
export async function withOmemo(peer, version) {
  await peer.run('import omemo_peer\nxmpp.omemo = await omemo_peer.start(xmpp, args)', version);
  /** A whole stanza, which the test sends when, and as often as, it likes. */
  async function encrypt(to, text, { envelope = null, beside = '', id = randomUUID() } = {}) {
    const encrypted = await peer.run('return await xmpp.omemo.encrypted_element(*args)', [
      to,
      text,
      envelope,
    ]);
    return `<message to="${to}" type="chat" id="${id}">${encrypted}${beside}<store xmlns="urn:xmpp:hints"/></message>`;
  }
  return Object.assign(peer, {
    encrypt,
    whisper: async (to, text, options) => peer.sendRaw(await encrypt(to, text, options)),
    heard: () => peer.run('return xmpp.omemo.heard'),
    errors: () => peer.run('return xmpp.omemo.errors'),
    fingerprint: await peer.run('return await xmpp.omemo.fingerprint()'),
  });
}

/** A new user in Natter, whose keys are published. */
export async function publishedNatter(server, options = {}) {
  const account = await natterOn(server, options);
  await Promise.all([account.devices(), account.synced()]);
  return account;
}

/** Prosody's whole database, as text. */
export const databaseOf = (server) =>
  readFileSync(join(server.dir, 'data/prosody.sqlite'), 'latin1');

/** A new user in slixmpp, with python-omemo. */
export const omemoPeerOn = async (server, version) =>
  withOmemo(await peerOn(server, FOR_OMEMO), version);

/** The conversation's bodies. One that was not encrypted says so, and one that cannot be read says why. */
export const secretsIn = async (account, other) =>
  (await account.all(other)).map(
    ({ body, encryption, unreadable }) => unreadable?.why ?? (encryption ? body : `plain ${body}`),
  );

import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { natterOn } from '../account';

export const OMEMO_PLUGINS = ['xep_0004', 'xep_0060'];

/** Gives a slixmpp peer, started with `OMEMO_PLUGINS`, python-omemo in one version. */
export async function withOmemo(peer, version) {
  await peer.run(
    `sys.path.append(args[0])
import omemo_peer
xmpp.omemo = await omemo_peer.start(xmpp, args[1])`,
    [fileURLToPath(new URL('.', import.meta.url)), version],
  );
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

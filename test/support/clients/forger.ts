/** An OMEMO device that does as a test says, honest or not. It uses Natter's own ratchet. */
import { bundleNode, readBundle, writeEncrypted } from '../../../src/features/encryption/omemo-xml';
import { newKeys } from '../../../src/omemo/own-keys';
import { begin, wrap } from '../../../src/omemo/sessions';
import { serialize } from '../../../src/stanza/xml/element';
import { parseXml } from '../../../src/stanza/xml/parse-xml';
import { elementsIn } from '../network/middleman';

let keys;

/** `peer` fetches the bundle of the device that is written to. */
export async function forgerFor(peer, { address, id }, version) {
  keys ??= newKeys(Date.now());
  const [node, item] = bundleNode(version, id);
  const reply = await peer.iq(
    `<iq type="get" to="${address}"><pubsub xmlns="http://jabber.org/protocol/pubsub"><items node="${node}">${item ? `<item id="${item}"/>` : ''}</items></pubsub></iq>`,
  );
  const bundle = readBundle(
    version,
    elementsIn(parseXml(reply)).find((one) => one.is('bundle')),
  );
  let sessions;
  const self = {
    bundle,
    begin(preKey = 0) {
      sessions = begin(
        version,
        keys,
        { ...bundle, preKeys: [bundle.preKeys[preKey]] },
        [],
        Date.now(),
      );
      return self;
    },
    skip(count) {
      for (let left = count; left > 0; left--)
        [sessions] = wrap(version, sessions, Buffer.alloc(32));
      return self;
    },
    /** The `<encrypted/>` element. Without text it only moves the ratchet. */
    encrypt(text, sender = keys.device) {
      const ciphertext = version.encryptContent(text === undefined ? undefined : Buffer.from(text));
      let key;
      [sessions, key] = wrap(version, sessions, ciphertext.secret);
      return serialize(
        writeEncrypted(version, sender, ciphertext, [{ address, id, version, ...key }]),
      );
    },
  };
  return self;
}

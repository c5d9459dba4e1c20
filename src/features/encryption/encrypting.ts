/** Encrypts an outgoing message for every device of every recipient. */
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { OwnKeys } from '../../omemo/own-keys';
import { begin, wrap } from '../../omemo/sessions';
import { LEGACY, V2, VERSIONS, type Version } from '../../omemo/versions';
import { Jid } from '../../stanza/addresses/jid';
import { Message } from '../../stanza/message';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { HINTS_NS, storeHint } from '../hints';
import { EME_NS, outerMessage, suitsLegacy, writeEnvelope, type Inside } from './omemo-content';
import { namespaceOf, writeEncrypted, type Peer } from './omemo-xml';
import type { OwnDevice } from './own-device';
import type { Recipient, Recipients } from './recipients';
import { sentDigest, type SeenCiphertexts } from './seen-ciphertexts';
import { sessionsName, type Vault } from './vault';

const FALLBACK_BODY = 'This message is encrypted with OMEMO, which your client cannot read.';

export interface EncryptingParts {
  vault: Vault;
  device: OwnDevice;
  recipients: Recipients;
  seen: SeenCiphertexts;
}

export class Encrypting {
  constructor(
    private readonly context: FeatureContext,
    private readonly parts: EncryptingParts,
  ) {}

  /** Resolves once the ratchets' new state is on disk. Rejects, with the reason, if anyone would be left out. */
  async encrypt(conversation: string, message: Message, inside: Inside): Promise<Message> {
    const { jid } = this.context.connection;
    const keys = await this.parts.device.keys();
    const peers = await this.parts.recipients.devicesIn(
      conversation,
      keys,
      inside.writtenAt ?? Date.now(),
    );

    const hasLegacy = peers.some(({ version }) => version === LEGACY);
    if (hasLegacy && !suitsLegacy(message))
      throw new NatterError(
        'policy',
        t('A device in this conversation can encrypt only text, so this was not sent.'),
      );
    const outer = outerMessage(message, hasLegacy);
    // Legacy OMEMO cannot encrypt a reaction, so it is sent in clear, and every device reads that copy.
    if (hasLegacy && !message.body) return outer;

    const versions =
      peers.length > 0
        ? VERSIONS.filter((one) => peers.some(({ version }) => version === one))
        : [V2];
    for (const version of versions) {
      const content =
        version === V2 ? writeEnvelope(message, jid, inside) : Buffer.from(message.body ?? '');
      outer.append(this.#encrypt(version, keys, content, peers));
    }
    outer.append(
      xml('encryption', {
        xmlns: EME_NS,
        namespace: namespaceOf(hasLegacy ? LEGACY : V2),
        name: 'OMEMO',
      }),
    );
    if (message.body) outer.body = FALLBACK_BODY;
    if (!outer.element.getChildElements().some((child) => child.getNS() === HINTS_NS))
      outer.append(storeHint());
    await this.context.allStored();
    return outer;
  }

  /** Sends an empty message, which advances or starts a ratchet. It has no content, so it needs no trust. */
  async sendKeysOnly(peer: Peer): Promise<void> {
    const keys = await this.parts.device.keys();
    const recipient = await this.parts.recipients.resolveDevice(peer);
    if (!recipient) return;
    const encrypted = this.#encrypt(peer.version, keys, undefined, [recipient]);
    await this.context.allStored();
    const message = Message.create({ to: Jid.fromWire(peer.address), chatState: undefined });
    this.context.connection.send(message.append(encrypted, storeHint()));
  }

  #encrypt(
    version: Version,
    keys: OwnKeys,
    content: Buffer | undefined,
    peers: Recipient[],
  ): Element {
    const { vault, recipients, seen } = this.parts;
    const encryptedContent = version.encryptContent(content);
    if (content) seen.add(sentDigest(encryptedContent), Date.now());
    const wrapped = peers
      .filter((peer) => peer.version === version)
      .map((peer) => {
        let sessions = vault.get(sessionsName(peer)) ?? [];
        // Messages may have arrived since the device was resolved, even under another key.
        const current = recipients.sessionWith(peer);
        if (current?.fingerprint === peer.fingerprint) {
          sessions = [current, ...sessions.filter((one) => one !== current)];
        } else {
          if (!peer.bundle)
            throw new NatterError('policy', t('A key of {0} has just changed.', peer.address));
          sessions = begin(version, keys, peer.bundle, sessions, Date.now());
        }
        const [next, key] = wrap(version, sessions, encryptedContent.secret);
        vault.set(sessionsName(peer), next);
        return { ...peer, ...key };
      });
    return writeEncrypted(version, keys.device, encryptedContent, wrapped);
  }
}

/** Encrypting a message as it leaves, for every device of everyone who is to read it. */
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { splitOccupant } from '../model/room';
import type { OwnKeys } from '../omemo/own-keys';
import { begin, wrap, type Session } from '../omemo/sessions';
import { fingerprintOf, LEGACY, V2, VERSIONS, type Version } from '../omemo/versions';
import type { Bundle } from '../omemo/x3dh';
import { xml, type Element } from '../stanza/element';
import { Jid } from '../stanza/jid';
import { Message } from '../stanza/message';
import { sessionsName } from './decrypting';
import type { DeviceLists } from './device-lists';
import { isUsable, type DeviceTrust } from './device-trust';
import type { FeatureContext } from './feature';
import { HINTS_NS, storeHint } from './hints';
import { affiliated } from './moderation';
import { EME_NS, shellOf, suitsLegacy, writeEnvelope } from './omemo-content';
import { namespaceOf, writeEncrypted, type Peer } from './omemo-xml';
import type { OwnDevice } from './own-device';
import type { Rooms } from './rooms';
import type { Vault } from './vault';

const FOR_OTHERS = 'This message is encrypted with OMEMO, which your client cannot read.';

export interface EncryptingParts {
  vault: Vault;
  trust: DeviceTrust;
  lists: DeviceLists;
  device: OwnDevice;
  rooms: Rooms;
}

/** A device that can be written to. It has a bundle if a session must be begun. */
export interface Reached extends Peer {
  fingerprint: string;
  bundle?: Bundle;
}

export class Encrypting {
  /** Damage may have rolled a ratchet back, so sessions from before it are not sent with again. */
  damagedAt: number;

  constructor(
    private readonly context: FeatureContext,
    private readonly parts: EncryptingParts,
  ) {
    this.damagedAt = context.stored.memory.damagedAt ?? 0;
  }

  /** Everyone but the user. In a room, those who are absent too. */
  async othersIn(conversation: string): Promise<string[]> {
    const own = this.context.connection.jid.toString();
    const [bare, nick] = splitOccupant(conversation);
    if (nick === undefined && !this.parts.rooms.get(bare)) return bare === own ? [] : [bare];
    const room = this.parts.rooms.joined(bare);
    if (!room.info?.isPrivate || !room.info.showsAddresses)
      throw new NatterError(
        'policy',
        t(
          'Encryption needs a room that is for members only and shows their addresses, and {0} is not.',
          bare,
        ),
      );
    if (nick !== undefined) {
      const address = room.occupants.get(nick)?.address;
      if (address === undefined)
        throw new NatterError('policy', t('{0} is not in the room now.', nick));
      return [address];
    }
    const lists = await Promise.all(
      (['owner', 'admin', 'member'] as const).map((kind) => affiliated(this.context, room, kind)),
    );
    const present = room.occupants.nicks().flatMap((one) => room.occupants.get(one)?.address ?? []);
    return [...new Set([...lists.flat(), ...present])].filter(
      (one) => one !== own && one.includes('@'),
    );
  }

  /** Each device that they list, in the best version that works, and nothing for one that has no keys. */
  async reach(address: string, keys: OwnKeys): Promise<[id: number, reached?: Reached][]> {
    const isOwn = this.context.connection.jid.equals(address);
    const devices = (await this.parts.lists.devicesOf(address)).filter(
      ([one]) => !isOwn || one?.id !== keys.device,
    );
    return Promise.all(
      devices.map(async (versions): Promise<[number, Reached?]> => {
        for (const peer of versions) {
          const reached = await this.#reachOne(peer);
          if (reached) return [peer.id, reached];
        }
        return [versions[0]?.id ?? 0];
      }),
    );
  }

  /** Resolves once the ratchets' new state is on disk. Rejects, with the reason, if anyone would be left out. */
  async seal(conversation: string, message: Message): Promise<Message> {
    const { jid } = this.context.connection;
    const keys = await this.parts.device.keys();
    const people = [...(await this.othersIn(conversation)), jid.toString()];
    const reached = await Promise.all(people.map((address) => this.reach(address, keys)));
    const peers = people.flatMap((address, at) =>
      this.#trusted(
        address,
        (reached[at] ?? []).flatMap(([, one]) => one ?? []),
      ),
    );

    const hasLegacy = peers.some(({ version }) => version === LEGACY);
    if (hasLegacy && !suitsLegacy(message))
      throw new NatterError(
        'policy',
        t('A device in this conversation can encrypt only text, so this was not sent.'),
      );
    const shell = shellOf(message, hasLegacy);
    // The older version has no place for a reaction but in clear, where every device then reads it.
    if (hasLegacy && !message.body) return shell;

    const versions =
      peers.length > 0
        ? VERSIONS.filter((one) => peers.some(({ version }) => version === one))
        : [V2];
    for (const version of versions) {
      const content =
        version === V2 ? writeEnvelope(message, jid) : Buffer.from(message.body ?? '');
      shell.append(this.#encrypt(version, keys, content, peers));
    }
    shell.append(
      xml('encryption', {
        xmlns: EME_NS,
        namespace: namespaceOf(hasLegacy ? LEGACY : V2),
        name: 'OMEMO',
      }),
    );
    if (message.body) shell.body = FOR_OTHERS;
    if (!shell.element.getChildElements().some((child) => child.getNS() === HINTS_NS))
      shell.append(storeHint());
    await this.context.allStored();
    return shell;
  }

  /** An empty message, which moves a ratchet on or begins one. It tells nothing, so it needs no trust. */
  async nudge(peer: Peer): Promise<void> {
    const keys = await this.parts.device.keys();
    const reached = await this.#reachOne(peer);
    if (!reached) return;
    const encrypted = this.#encrypt(peer.version, keys, undefined, [reached]);
    await this.context.allStored();
    const message = Message.create({ to: Jid.fromWire(peer.address), chatState: undefined });
    this.context.connection.send(message.append(encrypted, storeHint()));
  }

  /** A key that the user distrusts must not stand in the way of the device's own. */
  #current(peer: Peer): Session | undefined {
    const { trust, resetAt = 0 } = this.parts.trust.keyring(peer.address);
    const session = this.parts.vault
      .get(sessionsName(peer))
      ?.find(({ fingerprint }) => trust[fingerprint] !== 'distrusted');
    return session && session.begunAt >= Math.max(this.damagedAt, resetAt) ? session : undefined;
  }

  async #reachOne(peer: Peer): Promise<Reached | undefined> {
    const current = this.#current(peer)?.fingerprint;
    const bundle = current ? undefined : await this.parts.lists.bundleOf(peer);
    const fingerprint = bundle ? fingerprintOf(peer.version, bundle.identity) : current;
    if (fingerprint === undefined) return undefined;
    this.parts.trust.meet(peer, fingerprint);
    return { ...peer, fingerprint, bundle };
  }

  #trusted(address: string, devices: Reached[]): Reached[] {
    const { trust } = this.parts.trust.keyring(address);
    const isOwn = this.context.connection.jid.equals(address);
    const usable = devices.filter(({ fingerprint }) => isUsable(trust[fingerprint]));
    const refuse = (why: string): NatterError => new NatterError('policy', why);
    if (devices.some(({ fingerprint }) => trust[fingerprint] === 'undecided'))
      throw refuse(
        isOwn
          ? t('You have a device that you have yet to trust or distrust.')
          : t('{0} has a device that you have yet to trust or distrust.', address),
      );
    if (usable.length > 0 || isOwn) return usable;
    throw refuse(
      devices.length > 0
        ? t('You trust none of the devices of {0}.', address)
        : t(
            '{0} has no device that takes encrypted messages, or shows them only to contacts.',
            address,
          ),
    );
  }

  #encrypt(
    version: Version,
    keys: OwnKeys,
    content: Buffer | undefined,
    peers: Reached[],
  ): Element {
    const { vault } = this.parts;
    const sealed = version.seal(content);
    const wrapped = peers
      .filter((peer) => peer.version === version)
      .map((peer) => {
        let sessions = vault.get(sessionsName(peer)) ?? [];
        // Messages may have come in since it was reached, even under another key.
        const current = this.#current(peer);
        if (current?.fingerprint === peer.fingerprint) {
          sessions = [current, ...sessions.filter((one) => one !== current)];
        } else {
          if (!peer.bundle)
            throw new NatterError('policy', t('A key of {0} has just changed.', peer.address));
          sessions = begin(version, keys, peer.bundle, sessions, Date.now());
        }
        const [next, key] = wrap(version, sessions, sealed.secret);
        vault.set(sessionsName(peer), next);
        return { ...peer, ...key };
      });
    return writeEncrypted(version, keys.device, sealed, wrapped);
  }
}

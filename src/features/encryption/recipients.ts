/** Which devices a conversation's messages are encrypted for, or else why they must wait. */
import type { HoldRemedy } from '../../model/encryption/encryption';
import { formatNames, t } from '../../model/l10n';
import { badInput, NatterError, toProblem } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import { remember } from '../../model/storage/memory';
import type { OwnKeys } from '../../omemo/own-keys';
import type { Session } from '../../omemo/sessions';
import { fingerprintOf, V2 } from '../../omemo/versions';
import type { Bundle } from '../../omemo/x3dh';
import type { FeatureContext } from '../feature';
import { listAffiliated } from '../rooms/moderation';
import type { Rooms } from '../rooms/rooms';
import type { DeviceLists } from './device-lists';
import { isUsable, type DeviceTrust } from './device-trust';
import type { Peer } from './omemo-xml';
import type { OwnDevice } from './own-device';
import { sessionsName, type Vault } from './vault';

/** How long to cache room members' device lists. Fetching them all for each message would be too slow. */
const ROOM_LISTS_MS = 5000;

export interface RecipientsParts {
  vault: Vault;
  trust: DeviceTrust;
  lists: DeviceLists;
  device: OwnDevice;
  rooms: Rooms;
}

/** A device that can be encrypted for. It has a bundle if a session must be started. */
export interface Recipient extends Peer {
  fingerprint: string;
  bundle?: Bundle;
}

/** An error that makes messages wait, with a remedy that the user can apply. */
export class Hold extends NatterError {
  constructor(
    message: string,
    readonly remedy: HoldRemedy,
  ) {
    super('policy', message);
  }
}

interface Person {
  address: string;
  usable: Recipient[];
  isUndecided?: boolean;
  isDistrusted?: boolean;
  /** Why the person's devices could not be fetched. */
  failure?: unknown;
}

export class Recipients {
  /** Damage may have rolled a ratchet back, so sessions from before this time are not used for sending. */
  damagedAt: number;
  readonly #without = new Map<string, string[]>();

  constructor(
    private readonly context: FeatureContext,
    private readonly parts: RecipientsParts,
  ) {
    this.damagedAt = context.stored.memory.damagedAt ?? 0;
  }

  /** Everyone in the conversation but the user. In a room, this includes absent members. */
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
      (['owner', 'admin', 'member'] as const).map((kind) =>
        listAffiliated(this.context, room, kind),
      ),
    );
    const present = room.occupants.nicks().flatMap((one) => room.occupants.get(one)?.address ?? []);
    return [...new Set([...lists.flat(), ...present])].filter(
      (one) => one !== own && one.includes('@'),
    );
  }

  /** Each listed device, in the best version that works. A device without keys has only its id. */
  async resolveDevices(
    address: string,
    keys: OwnKeys,
    since?: number,
  ): Promise<[id: number, recipient?: Recipient][]> {
    const { lists, device, trust } = this.parts;
    const here = this.context.connection.jid.equals(address)
      ? [keys.device, ...device.formerIds()]
      : [];
    const devices = (await lists.devicesOf(address, since)).filter(
      ([one]) => one && !here.includes(one.id),
    );
    return Promise.all(
      devices.map(async (versions): Promise<[number, Recipient?]> => {
        const { id = 0 } = versions[0] ?? {};
        // A server could hide the OMEMO 2 list or bundle, to force legacy OMEMO, which encrypts less.
        const hasHadNewer = trust.keyring(address).devices[`v2 ${id}`] !== undefined;
        for (const peer of hasHadNewer ? [{ address, id, version: V2 }] : versions) {
          const recipient = await this.resolveDevice(peer);
          if (recipient) return [id, recipient];
        }
        return [id];
      }),
    );
  }

  async resolveDevice(peer: Peer): Promise<Recipient | undefined> {
    const current = this.sessionWith(peer)?.fingerprint;
    const bundle = current ? undefined : await this.parts.lists.bundleOf(peer);
    const fingerprint = bundle ? fingerprintOf(peer.version, bundle.identity) : current;
    if (fingerprint === undefined) return undefined;
    this.parts.trust.recordKey(peer, fingerprint);
    return { ...peer, fingerprint, bundle };
  }

  /** The session to send with. Skips distrusted keys, so that they cannot displace the device's real key. */
  sessionWith(peer: Peer): Session | undefined {
    const { vault } = this.parts;
    const { trust, resetAt = 0 } = this.parts.trust.keyring(peer.address);
    const home = vault.get('home');
    const earliest = home?.isResetDue
      ? Infinity
      : Math.max(this.damagedAt, resetAt, home?.resetAt ?? 0);
    const session = vault
      .get(sessionsName(peer))
      ?.find(({ fingerprint }) => trust[fingerprint] !== 'distrusted');
    return session && session.begunAt >= earliest ? session : undefined;
  }

  /** Rejects, with the reason, if anyone would be left out without the user's consent. */
  async devicesIn(conversation: string, keys: OwnKeys, writtenAt: number): Promise<Recipient[]> {
    const own = this.context.connection.jid.toString();
    const isRoom = this.parts.rooms.get(conversation) !== undefined;
    const since = Math.min(writtenAt, Date.now()) - (isRoom ? ROOM_LISTS_MS : 0);
    const addresses = [...(await this.othersIn(conversation)), own];
    const people = await Promise.all(addresses.map((one) => this.#person(one, keys, since)));
    const failed = people.find(({ address, failure }) => failure && (!isRoom || address === own));
    if (failed) throw failed.failure;

    const undecided = people.filter((one) => one.isUndecided).map(({ address }) => address);
    if (undecided.length > 0) throw new NatterError('policy', describeUndecided(undecided, own));
    const exempt = [own, ...this.#leftOut(conversation)];
    const lacking = people.filter(
      (one) => one.usable.length === 0 && !exempt.includes(one.address),
    );
    if (lacking.length === 0) return people.flatMap(({ usable }) => usable);
    const why = describeLacking(lacking);
    if (!isRoom) throw new NatterError('policy', why);
    throw new Hold(why, { kind: 'send-without', addresses: lacking.map(({ address }) => address) });
  }

  async sendWithout(room: string, addresses: string[]): Promise<void> {
    if (!this.parts.rooms.get(room)) throw badInput(t('{0} is not a room.', room));
    const all = [...new Set([...this.#leftOut(room), ...addresses])];
    await this.context.commit([remember(`without ${room}`, all)]);
    this.#without.set(room, all);
  }

  #leftOut(room: string): string[] {
    return this.#without.get(room) ?? this.context.stored.memory[`without ${room}`] ?? [];
  }

  async #person(address: string, keys: OwnKeys, since: number): Promise<Person> {
    try {
      const devices = (await this.resolveDevices(address, keys, since)).flatMap(
        ([, one]) => one ?? [],
      );
      const { trust } = this.parts.trust.keyring(address);
      return {
        address,
        usable: devices.filter(({ fingerprint }) => isUsable(trust[fingerprint])),
        isUndecided: devices.some(({ fingerprint }) => trust[fingerprint] === 'undecided'),
        isDistrusted: devices.length > 0,
      };
    } catch (failure) {
      if (!this.context.connection.isUp) throw failure;
      return { address, usable: [], failure };
    }
  }
}

/** The singular or plural sentence about these addresses, or none if the list is empty. */
function sentenceFor(
  addresses: string[],
  one: (name: string) => string,
  several: (names: string) => string,
): string[] {
  if (addresses.length === 0) return [];
  return [(addresses.length === 1 ? one : several)(formatNames([...addresses].sort()))];
}

function describeUndecided(addresses: string[], own: string): string {
  return [
    ...sentenceFor(
      addresses.filter((one) => one !== own),
      (name) => t('{0} has a device that you have yet to trust or distrust.', name),
      (names) => t('{0} have devices that you have yet to trust or distrust.', names),
    ),
    ...(addresses.includes(own)
      ? [t('You have a device that you have yet to trust or distrust.')]
      : []),
  ].join(' ');
}

function describeLacking(people: Person[]): string {
  const where = (test: (person: Person) => unknown): string[] =>
    people.filter(test).map(({ address }) => address);
  const distrusted = (names: string): string => t('You trust none of the devices of {0}.', names);
  const { failure } = people.find((one) => one.failure) ?? {};
  const fetchFailed = (names: string): string =>
    t('The devices of {0} could not be fetched. {1}', names, toProblem(failure).message);
  return [
    ...sentenceFor(
      where((one) => !one.isDistrusted && !one.failure),
      (name) =>
        t('{0} has no device that takes encrypted messages, or shows them only to contacts.', name),
      (names) =>
        t(
          '{0} have no devices that take encrypted messages, or show them only to contacts.',
          names,
        ),
    ),
    ...sentenceFor(
      where((one) => one.isDistrusted),
      distrusted,
      distrusted,
    ),
    ...sentenceFor(
      where((one) => one.failure),
      fetchFailed,
      fetchFailed,
    ),
  ].join(' ');
}

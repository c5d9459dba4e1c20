/** Which devices a conversation's messages are encrypted for, or else why they must wait. */
import type { HoldRemedy } from '../../model/encryption/encryption';
import { formatNames, t } from '../../model/l10n';
import { NatterError, toProblem } from '../../model/problem';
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

/** Asking every member of a room before each message would take longer than the message. */
const ROOM_LISTS_MS = 5000;

export interface RecipientsParts {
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

/** Messages must wait, and there is something that the user can do about it. */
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
  usable: Reached[];
  isUndecided?: boolean;
  isDistrusted?: boolean;
  /** Their devices could not be asked for. */
  failure?: unknown;
}

export class Recipients {
  /** Damage may have rolled a ratchet back, so sessions from before it are not sent with again. */
  damagedAt: number;
  readonly #without = new Map<string, string[]>();

  constructor(
    private readonly context: FeatureContext,
    private readonly parts: RecipientsParts,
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
      (['owner', 'admin', 'member'] as const).map((kind) =>
        listAffiliated(this.context, room, kind),
      ),
    );
    const present = room.occupants.nicks().flatMap((one) => room.occupants.get(one)?.address ?? []);
    return [...new Set([...lists.flat(), ...present])].filter(
      (one) => one !== own && one.includes('@'),
    );
  }

  /** Each device that they list, in the best version that works, and nothing for one that has no keys. */
  async reach(
    address: string,
    keys: OwnKeys,
    since?: number,
  ): Promise<[id: number, reached?: Reached][]> {
    const { lists, device, trust } = this.parts;
    const here = this.context.connection.jid.equals(address)
      ? [keys.device, ...device.formerIds()]
      : [];
    const devices = (await lists.devicesOf(address, since)).filter(
      ([one]) => one && !here.includes(one.id),
    );
    return Promise.all(
      devices.map(async (versions): Promise<[number, Reached?]> => {
        const { id = 0 } = versions[0] ?? {};
        // A server could hide the newer version's list or bundle, to have more left in clear.
        const hasHadNewer = trust.keyring(address).devices[`v2 ${id}`] !== undefined;
        for (const peer of hasHadNewer ? [{ address, id, version: V2 }] : versions) {
          const reached = await this.reachOne(peer);
          if (reached) return [id, reached];
        }
        return [id];
      }),
    );
  }

  async reachOne(peer: Peer): Promise<Reached | undefined> {
    const current = this.sessionWith(peer)?.fingerprint;
    const bundle = current ? undefined : await this.parts.lists.bundleOf(peer);
    const fingerprint = bundle ? fingerprintOf(peer.version, bundle.identity) : current;
    if (fingerprint === undefined) return undefined;
    this.parts.trust.meet(peer, fingerprint);
    return { ...peer, fingerprint, bundle };
  }

  /** The one to send with. A key that the user distrusts must not stand in the way of the device's own. */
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

  /** Rejects, with the reason, if anyone would be left out unasked. */
  async devicesIn(conversation: string, keys: OwnKeys, writtenAt: number): Promise<Reached[]> {
    const own = this.context.connection.jid.toString();
    const isRoom = this.parts.rooms.get(conversation) !== undefined;
    const since = Math.min(writtenAt, Date.now()) - (isRoom ? ROOM_LISTS_MS : 0);
    const addresses = [...(await this.othersIn(conversation)), own];
    const people = await Promise.all(addresses.map((one) => this.#person(one, keys, since)));
    const unasked = people.find(({ address, failure }) => failure && (!isRoom || address === own));
    if (unasked) throw unasked.failure;

    const undecided = people.filter((one) => one.isUndecided).map(({ address }) => address);
    if (undecided.length > 0) throw new NatterError('policy', describeUndecided(undecided, own));
    const spared = [own, ...this.#leftOut(conversation)];
    const lacking = people.filter(
      (one) => one.usable.length === 0 && !spared.includes(one.address),
    );
    if (lacking.length === 0) return people.flatMap(({ usable }) => usable);
    const why = describeLacking(lacking);
    if (!isRoom) throw new NatterError('policy', why);
    throw new Hold(why, { kind: 'send-without', addresses: lacking.map(({ address }) => address) });
  }

  async sendWithout(room: string, addresses: string[]): Promise<void> {
    if (!this.parts.rooms.get(room))
      throw new NatterError('bad-input', t('{0} is not a room.', room));
    const all = [...new Set([...this.#leftOut(room), ...addresses])];
    await this.context.commit([remember(`without ${room}`, all)]);
    this.#without.set(room, all);
  }

  #leftOut(room: string): string[] {
    return this.#without.get(room) ?? this.context.stored.memory[`without ${room}`] ?? [];
  }

  async #person(address: string, keys: OwnKeys, since: number): Promise<Person> {
    try {
      const devices = (await this.reach(address, keys, since)).flatMap(([, one]) => one ?? []);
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

/** Nothing for nobody, and else the sentence for one person or for several. */
function naming(
  addresses: string[],
  one: (name: string) => string,
  several: (names: string) => string,
): string[] {
  if (addresses.length === 0) return [];
  return [(addresses.length === 1 ? one : several)(formatNames([...addresses].sort()))];
}

function describeUndecided(addresses: string[], own: string): string {
  return [
    ...naming(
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
  const those = (test: (person: Person) => unknown): string[] =>
    people.filter(test).map(({ address }) => address);
  const distrusted = (names: string): string => t('You trust none of the devices of {0}.', names);
  const { failure } = people.find((one) => one.failure) ?? {};
  const unreached = (names: string): string =>
    t('The devices of {0} could not be fetched. {1}', names, toProblem(failure).message);
  return [
    ...naming(
      those((one) => !one.isDistrusted && !one.failure),
      (name) =>
        t('{0} has no device that takes encrypted messages, or shows them only to contacts.', name),
      (names) =>
        t(
          '{0} have no devices that take encrypted messages, or show them only to contacts.',
          names,
        ),
    ),
    ...naming(
      those((one) => one.isDistrusted),
      distrusted,
      distrusted,
    ),
    ...naming(
      those((one) => one.failure),
      unreached,
      unreached,
    ),
  ].join(' ');
}

import type { BackedUpTrust } from '../../model/backup/backup';
import type { Decision, EncryptionState, Trust } from '../../model/encryption/encryption';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { Protection } from '../../model/messages/chat';
import { badInput } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import type { Change } from '../../model/storage/change';
import { remember } from '../../model/storage/memory';
import type { FeatureContext } from '../feature';
import { peopleToBackUp, withRestored } from './backed-up-trust';
import type { Peer } from './omemo-xml';
import type { Keyring, Vault } from './vault';

const DAY_MS = 24 * 60 * 60 * 1000;
const MOST_NICKS = 1000;

export const isUsable = (trust: Trust | undefined): boolean =>
  trust === 'blind' || trust === 'verified' || trust === 'trusted';

/** Blind trust before verification. Trust belongs to a key, whatever its device's id is. */
export class DeviceTrust {
  /** People with a device that the user ever verified or distrusted. Outside the vault, to survive key loss. */
  #decidedOn: string[];
  /** Trust from backups, waiting for the vault to open. */
  #restored: BackedUpTrust[];

  constructor(
    private readonly context: FeatureContext,
    private readonly vault: Vault,
    private readonly onChange: () => void,
  ) {
    this.#decidedOn = context.stored.memory.decidedOn ?? [];
    this.#restored = context.stored.memory.restoredTrust ?? [];
  }

  /** Whether one more of this person's keys fits under the limit. */
  hasRoomFor(address: string): boolean {
    const { trust, devices } = this.keyring(address);
    return Object.keys(trust).length + Object.keys(devices).length < 10 * LIMITS.devices;
  }

  /** The people, other than strangers, who have had a device with this id. */
  ownersOf({ version, id }: Omit<Peer, 'address'>): string[] {
    return this.vault
      .all('keyring')
      .filter(([, { devices, isStranger }]) => !isStranger && devices[`${version.name} ${id}`])
      .map(([address]) => address);
  }

  isVerifiedForAnyone(fingerprint: string): boolean {
    return this.#decidedOn.some((one) => this.keyring(one).trust[fingerprint] === 'verified');
  }

  /** A room can reassign nicknames, so a nickname that a verified person has used stays bound to them. */
  mayUseNick(sender: string, { encryptedBy }: Protection): boolean {
    const [room, nick] = splitOccupant(sender);
    if (nick === undefined || !encryptedBy) return true;
    const taken = this.vault.get(`nicks ${room}`) ?? [];
    const [, owner] = taken.find(([one]) => one === nick) ?? [];
    if (owner === undefined && encryptedBy.isVerified) {
      const nicks: typeof taken = [...taken, [nick, encryptedBy.address]];
      this.vault.set(`nicks ${room}`, nicks.slice(-MOST_NICKS));
    }
    return (owner ?? encryptedBy.address) === encryptedBy.address;
  }

  /** The changes that store this state again, such as after data loss. */
  changes(): Change[] {
    return [remember('decidedOn', this.#decidedOn)];
  }

  keyring(address: string): Keyring {
    return this.vault.get(`keyring ${address}`) ?? { trust: {}, devices: {} };
  }

  /** Records that the device has this key, and returns the key's trust level. */
  recordKey(
    { address, id, version }: Peer,
    fingerprint: string,
    { heardAt: heard, isStranger = false }: { heardAt?: number; isStranger?: boolean } = {},
  ): Trust {
    const keyring = this.keyring(address);
    const name = `${version.name} ${id}` as const;
    const before = keyring.devices[name];
    const known = keyring.trust[fingerprint];
    const heardAt =
      heard === undefined
        ? before?.heardAt
        : Math.max(heard - (heard % DAY_MS), before?.heardAt ?? 0);
    const isSame = before?.fingerprint === fingerprint && heardAt === before.heardAt;
    if (known && isSame && isStranger === (keyring.isStranger ?? false)) return known;

    // Checks both OMEMO versions, or a changed key could arrive unnoticed through the other one.
    const hadAnother = !known && !!(keyring.devices[`v2 ${id}`] ?? keyring.devices[`legacy ${id}`]);
    const hasVerified = this.#decidedOn.includes(address);
    const hadUndecided = Object.values(keyring.trust).includes('undecided');
    const trust = known ?? (hadAnother || hasVerified ? 'undecided' : 'blind');
    const hasChanged = hadAnother || (before?.fingerprint === fingerprint && before.hasChanged);
    this.vault.set(`keyring ${address}`, {
      ...keyring,
      trust: { ...keyring.trust, [fingerprint]: trust },
      devices: { ...keyring.devices, [name]: { fingerprint, hasChanged, heardAt } },
      isStranger: isStranger || undefined,
    });
    if (hadAnother && !hadUndecided && !isStranger)
      this.context.tell(
        t(
          'The encryption key of one of the devices of {0} has changed. Compare its fingerprint with them before you trust it.',
          address,
        ),
      );
    if (before?.fingerprint !== fingerprint) this.onChange();
    return trust;
  }

  decide(address: string, fingerprint: string, decision: Decision): void {
    const keyring = this.keyring(address);
    if (!Object.hasOwn(keyring.trust, fingerprint))
      throw badInput(t('No device of {0} is known by that fingerprint.', address));
    this.vault.set(`keyring ${address}`, {
      ...keyring,
      trust: { ...keyring.trust, [fingerprint]: decision },
      isStranger: undefined,
    });
    if (decision !== 'trusted') this.#decidedOn = [...new Set([...this.#decidedOn, address])];
    this.context.accept([], this.changes());
    this.onChange();
  }

  backUp(): BackedUpTrust {
    const people = peopleToBackUp(this.vault, this.context.connection.jid.toString());
    return { people, decidedOn: this.#decidedOn };
  }

  /** Without an argument, merges what was restored while the vault was closed. */
  restore(backedUp?: BackedUpTrust): void {
    if (backedUp) this.#restored.push(backedUp);
    if (this.#restored.length === 0) return;
    for (const { people, decidedOn } of this.vault.isOpen ? this.#restored.splice(0) : []) {
      for (const person of people) {
        const { address } = person;
        const decided = {
          here: this.#decidedOn.includes(address),
          there: decidedOn.includes(address),
        };
        this.vault.set(`keyring ${address}`, withRestored(this.keyring(address), person, decided));
      }
      this.#decidedOn = [...new Set([...this.#decidedOn, ...decidedOn])];
    }
    const waiting = this.#restored.length > 0 ? [...this.#restored] : undefined;
    this.context.accept([], [...this.changes(), remember('restoredTrust', waiting)]);
    this.onChange();
  }

  undecided(): EncryptionState['undecided'] {
    return this.vault.all('keyring').flatMap(([address, { trust, devices }]) => {
      const open = Object.values(devices).filter(
        (one) => one && trust[one.fingerprint] === 'undecided',
      );
      if (open.length === 0) return [];
      return [
        [address, open.some((one) => one?.hasChanged) ? 'changed' : 'new'] as [
          string,
          'new' | 'changed',
        ],
      ];
    });
  }
}

import type { Decision, EncryptionState, Trust } from '../model/encryption';
import { NatterError } from '../model/problem';
import type { Peer } from './omemo-xml';
import type { Keyring, Vault } from './vault';

const DAY_MS = 24 * 60 * 60 * 1000;

export const isUsable = (trust: Trust | undefined): boolean =>
  trust === 'blind' || trust === 'verified' || trust === 'trusted';

/** Blind trust before verification. Trust belongs to a key, whatever id its device goes by. */
export class DeviceTrust {
  constructor(
    private readonly vault: Vault,
    private readonly onChange: () => void,
    private readonly tell: (message: string) => void,
  ) {}

  keyring(address: string): Keyring {
    return this.vault.get(`keyring ${address}`) ?? { trust: {}, devices: {} };
  }

  /** Takes note that the device has this key, and says how far that is trusted. */
  meet({ address, id, version }: Peer, fingerprint: string, heard?: number): Trust {
    const keyring = this.keyring(address);
    const name = `${version.name} ${id}` as const;
    const before = keyring.devices[name];
    const known = keyring.trust[fingerprint];
    const heardAt =
      heard === undefined
        ? before?.heardAt
        : Math.max(heard - (heard % DAY_MS), before?.heardAt ?? 0);
    if (known && before?.fingerprint === fingerprint && heardAt === before.heardAt) return known;

    // Else a new key could come in unnoticed by way of the other version.
    const hadAnother = !known && !!(keyring.devices[`v2 ${id}`] ?? keyring.devices[`legacy ${id}`]);
    const hasVerified = Object.values(keyring.trust).includes('verified');
    const trust = known ?? (hadAnother || hasVerified ? 'undecided' : 'blind');
    const hasChanged = hadAnother || (before?.fingerprint === fingerprint && before.hasChanged);
    this.vault.set(`keyring ${address}`, {
      ...keyring,
      trust: { ...keyring.trust, [fingerprint]: trust },
      devices: { ...keyring.devices, [name]: { fingerprint, hasChanged, heardAt } },
    });
    if (hadAnother)
      this.tell(
        `The encryption key of one of the devices of ${address} has changed. Compare its fingerprint with them before you trust it.`,
      );
    if (before?.fingerprint !== fingerprint) this.onChange();
    return trust;
  }

  decide(address: string, fingerprint: string, decision: Decision): void {
    const keyring = this.keyring(address);
    if (!Object.hasOwn(keyring.trust, fingerprint))
      throw new NatterError('bad-input', `No device of ${address} is known by that fingerprint.`);
    this.vault.set(`keyring ${address}`, {
      ...keyring,
      trust: { ...keyring.trust, [fingerprint]: decision },
    });
    this.onChange();
  }

  doubts(): EncryptionState['doubts'] {
    return this.vault.keyrings().flatMap(([address, { trust, devices }]) => {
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

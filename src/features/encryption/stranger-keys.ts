/** Limits the storage and computation that strangers' encrypted messages can cause, each and in total. */
import { LIMITS } from '../../model/limits';
import type { Meter } from '../../omemo/ratchet';
import type { Sessions } from '../../omemo/sessions';
import type { Peer } from './omemo-xml';
import { sessionsName, type Vault } from './vault';

const MINUTE_MS = 60_000;
const { agreements, keyBytes, skippedKeys } = LIMITS.strangers;

/** A stranger's message would exceed their quota. */
export class QuotaExceeded extends Error {}

const bytesOf = (value: unknown): number =>
  value === undefined ? 0 : JSON.stringify(value).length;

export class StrangerKeys {
  /** Each stranger's bytes in the vault, the least recently active first. */
  readonly #bytes = new Map<string, number>();
  #minute = { endsAt: 0, all: 0, each: new Map<string, number>() };

  constructor(
    private readonly vault: Vault,
    private readonly isOwnOrContact: (address: string) => boolean,
  ) {}

  /** Call once the vault is open. */
  load(): void {
    const heardAt = (address: string): number =>
      Math.max(
        0,
        ...Object.values(this.vault.get(`keyring ${address}`)?.devices ?? {}).map(
          (one) => one?.heardAt ?? 0,
        ),
      );
    const strangers = this.vault
      .all('keyring')
      .flatMap(([address, one]) => (one.isStranger ? address : []));
    for (const address of strangers.sort((a, b) => heardAt(a) - heardAt(b)))
      this.#bytes.set(address, this.#measure(address));
  }

  /** A person stops being a stranger when the user writes to them, views their devices or adds them. */
  isStranger(address: string): boolean {
    const keyring = this.vault.get(`keyring ${address}`);
    return !this.isOwnOrContact(address) && (!keyring || keyring.isStranger === true);
  }

  meterFor(address: string): Meter {
    return (count) => {
      const now = Date.now();
      if (Math.abs(this.#minute.endsAt - now - MINUTE_MS / 2) > MINUTE_MS / 2)
        this.#minute = { endsAt: now + MINUTE_MS, all: 0, each: new Map() };
      const minute = this.#minute;
      const theirs = (minute.each.get(address) ?? 0) + count;
      if (theirs > agreements.each || minute.all + count > agreements.all)
        throw new QuotaExceeded();
      minute.all += count;
      minute.each.set(address, theirs);
    };
  }

  /** Trims the sessions to what is stored for a stranger. Throws `QuotaExceeded` if they still do not fit. */
  fit(peer: Peer, sessions: Sessions): Sessions {
    const kept = sessions.map((session) => ({
      ...session,
      ratchet: { ...session.ratchet, skipped: session.ratchet.skipped.slice(-skippedKeys) },
    }));
    const growth = bytesOf(kept) - bytesOf(this.vault.get(sessionsName(peer)));
    const isNewKey = !this.vault.get(`keyring ${peer.address}`)?.trust[kept[0]?.fingerprint ?? ''];
    const isFull = (this.#bytes.get(peer.address) ?? 0) + Math.max(growth, 0) > keyBytes.each;
    if (isFull && (growth > 0 || isNewKey)) throw new QuotaExceeded();
    return kept;
  }

  /** Call after a stranger's keys have changed. Evicts the least recently active strangers if needed. */
  count(address: string): void {
    this.#bytes.delete(address);
    this.#bytes.set(address, this.#measure(address));
    let total = [...this.#bytes.values()].reduce((a, b) => a + b);
    for (const [oldest, bytes] of this.#bytes) {
      if (total <= keyBytes.all) break;
      if (this.isStranger(oldest))
        for (const name of this.#records(oldest)) this.vault.delete(name);
      this.#bytes.delete(oldest);
      total -= bytes;
    }
  }

  #records(address: string): (`keyring ${string}` | `sessions ${string}`)[] {
    const devices = Object.keys(this.vault.get(`keyring ${address}`)?.devices ?? {});
    return [
      ...devices.map((device) => `sessions ${address} ${device}` as const),
      `keyring ${address}`,
    ];
  }

  #measure(address: string): number {
    return this.#records(address).reduce(
      (sum, name) => sum + name.length + bytesOf(this.vault.get(name)),
      0,
    );
  }
}

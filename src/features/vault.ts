import { randomBytes } from 'node:crypto';
import type { Change } from '../model/change';
import type { Trust } from '../model/encryption';
import type { OwnKeys } from '../omemo/own-keys';
import { gcmDecrypt, gcmEncrypt, hkdf, hmac } from '../omemo/primitives';
import type { Sessions } from '../omemo/sessions';
import type { VersionName } from '../omemo/versions';

/** What is known of one person's devices. */
export interface Keyring {
  trust: Record<string, Trust | undefined>;
  devices: Partial<
    Record<
      `${VersionName} ${number}`,
      { fingerprint: string; hasChanged?: boolean; heardAt?: number }
    >
  >;
  /** Sessions from before then are no longer sent with. */
  resetAt?: number;
}

interface Records {
  own: OwnKeys;
  /** Digests of what was decrypted and made no message of its own, such as a reaction. */
  spent: string[];
  [keyring: `keyring ${string}`]: Keyring;
  [sessions: `sessions ${string}`]: Sessions;
}

const IV_BYTES = 12;

/**
 * Keys, sessions and trust: in memory, and sealed on disk. What has changed goes into the inbox's next
 * batch, so it is never ahead of, nor behind, the messages that changed it.
 */
export class Vault {
  readonly #records = new Map<string, unknown>();
  readonly #changed = new Set<string>();
  #keys: { sealing: Buffer; naming: Buffer } | undefined;

  get isOpen(): boolean {
    return this.#keys !== undefined;
  }

  /** What another key has sealed stays as it is, in case that key comes back. */
  open(key: Uint8Array, rows: string[]): void {
    const material = hkdf(Buffer.from(key), 'Natter vault', 64);
    const sealing = material.subarray(0, 32);
    this.#keys = { sealing, naming: material.subarray(32) };
    for (const row of rows) {
      const data = Buffer.from(row, 'base64');
      try {
        const plain = gcmDecrypt(sealing, data.subarray(0, IV_BYTES), data.subarray(IV_BYTES));
        this.#records.set(...(JSON.parse(plain.toString()) as [string, unknown]));
      } catch {
        continue;
      }
    }
  }

  get<Name extends keyof Records>(name: Name): Records[Name] | undefined {
    return this.#records.get(name) as Records[Name] | undefined;
  }

  set<Name extends keyof Records>(name: Name, value: Records[Name]): void {
    if (this.#records.get(name) === value) return;
    this.#records.set(name, value);
    this.#changed.add(name);
  }

  keyrings(): [address: string, keyring: Keyring][] {
    return [...this.#records].flatMap(([name, value]) =>
      name.startsWith('keyring ') ? [[name.slice('keyring '.length), value as Keyring]] : [],
    );
  }

  /** For when the disk may have lost some of it. */
  saveAll(): void {
    for (const name of this.#records.keys()) this.#changed.add(name);
  }

  takeChanges(): Change[] {
    if (!this.#keys || this.#changed.size === 0) return [];
    const { sealing, naming } = this.#keys;
    const sealed = [...this.#changed].map((name): [string, string] => {
      const iv = randomBytes(IV_BYTES);
      const plain = Buffer.from(JSON.stringify([name, this.#records.get(name)]));
      return [
        hmac(naming, Buffer.from(name)).toString('hex', 0, 16),
        Buffer.concat([iv, gcmEncrypt(sealing, iv, plain)]).toString('base64'),
      ];
    });
    this.#changed.clear();
    return [{ kind: 'secrets', sealed }];
  }
}

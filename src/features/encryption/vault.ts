import { randomBytes } from 'node:crypto';
import type { Trust } from '../../model/encryption/encryption';
import type { Change } from '../../model/storage/change';
import type { OwnKeys } from '../../omemo/own-keys';
import { gcmDecrypt, gcmEncrypt, hkdf, hmac } from '../../omemo/primitives';
import type { Sessions } from '../../omemo/sessions';
import type { VersionName } from '../../omemo/versions';
import type { Peer } from './omemo-xml';

/** What is known of one person's devices. */
export interface Keyring {
  trust: Record<string, Trust | undefined>;
  devices: Partial<
    Record<
      `${VersionName} ${number}`,
      { fingerprint: string; hasChanged?: boolean; heardAt?: number }
    >
  >;
  /** Sessions from before this time are no longer used for sending. */
  resetAt?: number;
  /** The person is not a contact, and the user has not written to them. */
  isStranger?: boolean;
}

interface Records {
  own: OwnKeys;
  /** Where the keys were last used, and when they were found to be from a backup. */
  home: { name: string; isResetDue?: boolean; resetAt?: number };
  /** From storage format 1: digests of decrypted stanzas that made no message, such as reactions. */
  spent: string[];
  /** Digests of what was decrypted or encrypted between `since` and `until`. */
  [digests: `digests ${number}`]: { since: number; until?: number; digests: string[] };
  /** In a room, the verified person who has written under each nickname. */
  [nicks: `nicks ${string}`]: [nick: string, address: string][];
  [keyring: `keyring ${string}`]: Keyring;
  [sessions: `sessions ${string}`]: Sessions;
}

const IV_BYTES = 12;

interface Keys {
  encryption: Buffer;
  naming: Buffer;
}

function keysFrom(key: Uint8Array): Keys {
  const material = hkdf(Buffer.from(key), 'Natter vault', 64);
  return { encryption: material.subarray(0, 32), naming: material.subarray(32) };
}

function readRow({ encryption }: Keys, row: string): [name: string, value: unknown] | undefined {
  const data = Buffer.from(row, 'base64');
  try {
    const plain = gcmDecrypt(encryption, data.subarray(0, IV_BYTES), data.subarray(IV_BYTES));
    return JSON.parse(plain.toString()) as [string, unknown];
  } catch {
    return undefined;
  }
}

/** Whether this key decrypts any of the rows. */
export function decryptsAny(key: Uint8Array, rows: string[]): boolean {
  const keys = keysFrom(key);
  return rows.some((row) => readRow(keys, row));
}

export const sessionsName = ({ address, version, id }: Peer): `sessions ${string}` =>
  `sessions ${address} ${version.name} ${id}`;

/**
 * Keys, sessions and trust: in memory, and encrypted on disk. Changes go into the inbox's next batch,
 * so they reach the disk together with the messages that caused them.
 */
export class Vault {
  readonly #records = new Map<string, unknown>();
  readonly #changed = new Set<string>();
  #keys: Keys | undefined;
  /** Some rows are encrypted under another key, which may be supplied again later. */
  hasOtherRows = false;

  get isOpen(): boolean {
    return this.#keys !== undefined;
  }

  /** Rows that are encrypted under another key are left alone, in case that key is supplied again. */
  open(key: Uint8Array, rows: string[]): void {
    this.#keys = keysFrom(key);
    for (const row of rows) {
      const record = readRow(this.#keys, row);
      if (record) this.#records.set(...record);
      else this.hasOtherRows = true;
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

  delete(name: keyof Records): void {
    if (this.#records.delete(name)) this.#changed.add(name);
  }

  /** The records of one kind, each with the rest of its name. */
  all<Kind extends 'keyring' | 'digests'>(
    kind: Kind,
  ): [
    rest: string,
    value: Records[Kind extends 'keyring' ? `keyring ${string}` : `digests ${number}`],
  ][] {
    return [...this.#records].flatMap(([name, value]) =>
      name.startsWith(`${kind} `) ? [[name.slice(kind.length + 1), value as never]] : [],
    );
  }

  /** Marks every record to be written again, after data loss. */
  saveAll(): void {
    for (const name of this.#records.keys()) this.#changed.add(name);
  }

  takeChanges(): Change[] {
    if (!this.#keys || this.#changed.size === 0) return [];
    const { encryption, naming } = this.#keys;
    const rows: [string, string][] = [];
    const removed: string[] = [];
    for (const name of this.#changed) {
      const row = hmac(naming, Buffer.from(name)).toString('hex', 0, 16);
      if (this.#records.has(name)) {
        const iv = randomBytes(IV_BYTES);
        const plain = Buffer.from(JSON.stringify([name, this.#records.get(name)]));
        rows.push([row, Buffer.concat([iv, gcmEncrypt(encryption, iv, plain)]).toString('base64')]);
      } else {
        removed.push(row);
      }
    }
    this.#changed.clear();
    return [{ kind: 'secrets', rows, removed }];
  }
}

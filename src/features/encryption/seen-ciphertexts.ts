/**
 * Digests of what this device has decrypted or encrypted. They distinguish a duplicate from a different
 * message with the same key, which a sender produces after restoring a backup.
 */
import { createHash } from 'node:crypto';
import type { EncryptedContent } from '../../omemo/versions';
import type { Encrypted } from './omemo-xml';
import type { Vault } from './vault';

/** Digests are stored in small parts, since the newest part is rewritten for each message. */
const PART = 40;
const MOST_PARTS = 250;

const digestOf = (...parts: (Buffer | undefined)[]): string =>
  parts
    .reduce((hash, part) => hash.update(part ?? ''), createHash('sha256'))
    .digest('base64')
    .slice(0, 12);

/** Covers the key too: any recipient could replay the payload, but not with the sender's key for this device. */
export const receivedDigest = ({ keys, payload }: Encrypted): string =>
  digestOf(keys[0]?.data, payload);

export const sentDigest = ({ iv, payload }: Omit<EncryptedContent, 'secret'>): string =>
  digestOf(iv?.length ? iv : undefined, payload);

export class SeenCiphertexts {
  #all = new Set<string>();
  #first = 0;
  #last = 0;

  constructor(private readonly vault: Vault) {}

  /** Call once the vault is open. Storage format 1 kept no digests, so for its keys they start now. */
  load(): void {
    const { vault } = this;
    const parts = vault.all('digests');
    const numbers = parts.map(([number]) => Number(number));
    this.#all = new Set([
      ...(vault.get('spent') ?? []),
      ...parts.flatMap(([, one]) => one.digests),
    ]);
    if (parts.length > 0) [this.#first, this.#last] = [Math.min(...numbers), Math.max(...numbers)];
    else if (vault.get('own')) vault.set('digests 0', { since: Date.now(), digests: [] });
  }

  has(digest: string): boolean {
    return this.#all.has(digest);
  }

  /** Whether a message from this time would still have its digest here. */
  covers(time: number): boolean {
    return time > (this.vault.get(`digests ${this.#first}`)?.since ?? 0);
  }

  /** The time of the latest digest, or 0. */
  get until(): number {
    return this.vault.get(`digests ${this.#last}`)?.until ?? 0;
  }

  add(digest: string, time: number): void {
    const { vault } = this;
    if (this.#all.has(digest)) return;
    const until = Math.max(time, this.until);
    this.#all.add(digest);
    let part = vault.get(`digests ${this.#last}`) ?? { since: 0, digests: [] };
    if (part.digests.length >= PART) {
      part = { since: Date.now(), digests: [] };
      this.#last++;
    }
    vault.set(`digests ${this.#last}`, { ...part, until, digests: [...part.digests, digest] });
    for (; this.#last - this.#first >= MOST_PARTS; this.#first++) {
      for (const old of vault.get(`digests ${this.#first}`)?.digests ?? []) this.#all.delete(old);
      vault.delete(`digests ${this.#first}`);
    }
  }
}

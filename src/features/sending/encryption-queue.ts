import type { OutboxItem } from '../../model/storage/change';
import type { Message } from '../../stanza/message';
import type { Encryption } from '../encryption/encryption';

export interface EncryptionQueueParts {
  encryption: Pick<Encryption, 'isOff' | 'encrypt' | 'hold' | 'onRetry'>;
  /** Records that what was written in clear has left encrypted. */
  markEncrypted(item: OutboxItem): Promise<unknown>;
  toStanza(item: OutboxItem): Message;
  isOpen(): boolean;
  /** In the order they were written. */
  unsent(): OutboxItem[];
  send(item: OutboxItem, encrypted?: Message): void;
}

/**
 * Encrypts a courier's messages, each conversation's in order. One that cannot be encrypted waits, with
 * the encrypted ones behind it, and holds up no other conversation.
 */
export class EncryptionQueue {
  readonly #working = new Map<string, Promise<void>>();
  readonly #held = new Set<string>();
  #retries = 0;

  constructor(private readonly parts: EncryptionQueueParts) {
    parts.encryption.onRetry(() => {
      this.#retries++;
      for (const conversation of this.#held) this.#start(conversation);
    });
  }

  /** False for a message that can go at once. */
  takes(item: OutboxItem): boolean {
    if (this.#isSecret(item)) this.#start(item.conversation);
    return this.#working.has(item.conversation);
  }

  /** Resolves when all that it has taken is on its way, or held. */
  async done(): Promise<void> {
    await Promise.all(this.#working.values());
  }

  /** What was waiting may have been cancelled. */
  review(): void {
    for (const conversation of this.#held) {
      if (!this.#next(conversation, true)) this.#hold(conversation, undefined);
    }
  }

  /** The lock may have been turned on since it was written. Where the mode is not known, it waits too. */
  #isSecret({ isEncrypted, conversation }: OutboxItem): boolean {
    return isEncrypted ?? !this.parts.encryption.isOff(conversation);
  }

  #next(conversation: string, isSecret?: boolean): OutboxItem | undefined {
    return this.parts
      .unsent()
      .find(
        (item) =>
          item.conversation === conversation &&
          (isSecret === undefined || this.#isSecret(item) === isSecret),
      );
  }

  #hold(conversation: string, cause: unknown): void {
    if (cause === undefined) this.#held.delete(conversation);
    else this.#held.add(conversation);
    this.parts.encryption.hold(conversation, cause);
  }

  #start(conversation: string): void {
    if (this.#working.has(conversation)) return;
    this.#working.set(
      conversation,
      Promise.resolve().then(() => this.#work(conversation)),
    );
  }

  async #work(conversation: string): Promise<void> {
    const { parts } = this;
    let isStuck = false;
    for (
      let item;
      parts.isOpen() && (item = this.#next(conversation, isStuck ? false : undefined));
    ) {
      const retries = this.#retries;
      try {
        const encrypted = this.#isSecret(item)
          ? await parts.encryption.encrypt(conversation, parts.toStanza(item), {
              writtenAt: item.editedAt ?? item.writtenAt,
            })
          : undefined;
        if (encrypted && !item.isEncrypted) await parts.markEncrypted(item);
        if (encrypted) this.#hold(conversation, undefined);
        if (parts.isOpen()) parts.send(item, encrypted);
      } catch (error) {
        isStuck = retries === this.#retries;
        if (parts.isOpen()) this.#hold(conversation, error);
      }
    }
    this.#working.delete(conversation);
    this.review();
  }
}

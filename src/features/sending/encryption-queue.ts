import type { OutboxItem } from '../../model/storage/change';
import type { Message } from '../../stanza/message';
import type { Encryption } from '../encryption/encryption';

export interface EncryptionQueueParts {
  encryption: Pick<Encryption, 'isOff' | 'encrypt' | 'hold' | 'onRetry'>;
  /** Records that a message written while encryption was off is being sent encrypted. */
  markEncrypted(item: OutboxItem): Promise<unknown>;
  toStanza(item: OutboxItem): Message;
  isOpen(): boolean;
  /** The unsent messages, in the order they were written. */
  unsent(): OutboxItem[];
  send(item: OutboxItem, encrypted?: Message): void;
}

/**
 * Encrypts a send queue's messages, each conversation's in order. A message that cannot be encrypted waits,
 * with the later encrypted messages of its conversation, and holds up no other conversation.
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

  /** False for a message that the caller can send at once. */
  takes(item: OutboxItem): boolean {
    if (this.#mustEncrypt(item)) this.#start(item.conversation);
    return this.#working.has(item.conversation);
  }

  /** Resolves when every message that this queue has taken is sent or held. */
  async done(): Promise<void> {
    await Promise.all(this.#working.values());
  }

  /** Clears the hold of each conversation whose waiting messages have been cancelled. */
  review(): void {
    for (const conversation of this.#held) {
      if (!this.#next(conversation, true)) this.#hold(conversation, undefined);
    }
  }

  /** Encryption may have been turned on since the message was written. An unknown mode counts as on. */
  #mustEncrypt({ isEncrypted, conversation }: OutboxItem): boolean {
    return isEncrypted ?? !this.parts.encryption.isOff(conversation);
  }

  #next(conversation: string, mustEncrypt?: boolean): OutboxItem | undefined {
    return this.parts
      .unsent()
      .find(
        (item) =>
          item.conversation === conversation &&
          (mustEncrypt === undefined || this.#mustEncrypt(item) === mustEncrypt),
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
        const encrypted = this.#mustEncrypt(item)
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

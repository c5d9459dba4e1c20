import type { OutboxItem } from '../../model/storage/change';
import type { Message } from '../../stanza/message';
import type { Encryption } from '../encryption/encryption';

export interface SealingParts {
  encryption: Pick<Encryption, 'isOff' | 'seal' | 'hold' | 'onChance'>;
  /** Records that what was written in clear has left encrypted. */
  markSealed(item: OutboxItem): Promise<unknown>;
  toStanza(item: OutboxItem): Message;
  isOpen(): boolean;
  /** In the order they were written. */
  unsent(): OutboxItem[];
  send(item: OutboxItem, sealed?: Message): void;
}

/**
 * Encrypts a courier's messages, each conversation's in order. One that cannot be encrypted waits, with
 * the encrypted ones behind it, and holds up no other conversation.
 */
export class Sealing {
  readonly #working = new Map<string, Promise<void>>();
  readonly #held = new Set<string>();
  #chances = 0;

  constructor(private readonly parts: SealingParts) {
    parts.encryption.onChance(() => {
      this.#chances++;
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
      const chances = this.#chances;
      try {
        const sealed = this.#isSecret(item)
          ? await parts.encryption.seal(conversation, parts.toStanza(item), {
              writtenAt: item.editedAt ?? item.writtenAt,
            })
          : undefined;
        if (sealed && !item.isEncrypted) await parts.markSealed(item);
        if (sealed) this.#hold(conversation, undefined);
        if (parts.isOpen()) parts.send(item, sealed);
      } catch (error) {
        isStuck = chances === this.#chances;
        if (parts.isOpen()) this.#hold(conversation, error);
      }
    }
    this.#working.delete(conversation);
    this.review();
  }
}

import type { Outcome } from '../model/change';
import type { Catalogue } from './catalogue';
import type { Files } from './files';
import { toMessage, type MessageRow } from './rows';

/** One commit under way: what a change writes with, and what it has made different so far. */
export class Edit {
  readonly #added = new Map<number, MessageRow>();
  readonly #updated = new Map<number, MessageRow>();
  readonly #conversations = new Set<string>();

  constructor(
    readonly files: Files,
    readonly catalogue: Catalogue,
  ) {}

  added(row: MessageRow): void {
    this.#added.set(row.key, row);
    this.changedConversation(row.conversation);
  }

  updated(row: MessageRow): void {
    (this.#added.has(row.key) ? this.#added : this.#updated).set(row.key, row);
  }

  changedConversation(address: string): void {
    this.#conversations.add(address);
  }

  outcome(): Outcome {
    return {
      added: [...this.#added.values()].map(toMessage),
      updated: [...this.#updated.values()].map(toMessage),
      conversations: [...this.#conversations].flatMap(
        (address) => this.catalogue.conversation(address) ?? [],
      ),
    };
  }
}

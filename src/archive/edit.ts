import type { Committed, OutboxItem } from '../model/storage/change';
import { idsOf, toMessage, type MessageRow } from './messages/rows';
import type { Catalogue } from './storage/catalogue';
import type { Files } from './storage/files';

/** One commit under way: what a change writes with, and what it has made different so far. */
export class Edit {
  readonly #added = new Map<number, MessageRow>();
  readonly #updated = new Map<number, MessageRow>();
  readonly #conversations = new Set<string>();
  readonly removed: MessageRow[] = [];
  readonly read: MessageRow[] = [];
  readonly queued: OutboxItem[] = [];
  readonly settled: Committed['settled'] = [];
  readonly lostEdits: Committed['lostEdits'] = [];
  /** Wire ids that have just become known, and that a change may be waiting for. */
  readonly newIds: [conversation: string, id: string][] = [];

  constructor(
    readonly files: Files,
    readonly catalogue: Catalogue,
  ) {}

  added(row: MessageRow): void {
    this.#updated.delete(row.key);
    this.#added.set(row.key, row);
  }

  updated(row: MessageRow): void {
    (this.#added.has(row.key) ? this.#added : this.#updated).set(row.key, row);
  }

  remove(row: MessageRow): void {
    this.#added.delete(row.key);
    this.#updated.delete(row.key);
    this.removed.push(row);
  }

  changedConversation(address: string): void {
    this.#conversations.add(address);
  }

  /** For a change that is made in SQL alone. */
  amend(change: (row: MessageRow) => MessageRow): void {
    for (const rows of [this.#added, this.#updated]) {
      for (const [key, row] of rows) rows.set(key, change(row));
    }
  }

  outcome(news: number[]): Committed {
    return {
      news,
      queued: this.queued,
      settled: this.settled,
      lostEdits: this.lostEdits,
      read: this.read.map((row) => ({ conversation: row.conversation, ...idsOf(row) })),
      cancelled: this.removed.flatMap(({ wire_id }) => wire_id ?? []),
      removed: this.removed.map(toMessage),
      added: [...this.#added.values()].map(toMessage),
      updated: [...this.#updated.values()].map(toMessage),
      conversations: [...this.#conversations].flatMap(
        (address) => this.catalogue.conversation(address) ?? [],
      ),
    };
  }
}

/** What it takes to read the archive. */
export type Reader = Pick<Edit, 'files' | 'catalogue'>;

import type { Committed, OutboxItem } from '../model/storage/change';
import { idsOf, toMessage, type MessageRow } from './messages/rows';
import type { Catalogue } from './storage/catalogue';
import type { Files } from './storage/files';

/** A commit in progress: the files that its changes write to, and a record of what they have changed. */
export class Edit {
  readonly #added = new Map<number, MessageRow>();
  readonly #updated = new Map<number, MessageRow>();
  readonly #conversations = new Set<string>();
  readonly removed: MessageRow[] = [];
  readonly read: { row: MessageRow; leavesThreads?: boolean }[] = [];
  readonly queued: OutboxItem[] = [];
  readonly settled: Committed['settled'] = [];
  readonly lostEdits: Committed['lostEdits'] = [];
  /** Wire ids that have just been stored. A change may be waiting for one of them. */
  readonly newIds: [conversation: string, id: string][] = [];
  /** The same for the end of the commit, since a stored message may refer to one: with `since`, only a later one. */
  readonly storedIds: [conversation: string, id: string, since?: number][] = [];
  /** The ids of roots whose summary may be out of date, besides those of the rows that were written. */
  readonly threads = new Set<string>();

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

  /** Every row that has been written or removed. */
  rows(): MessageRow[] {
    return [...this.#added.values(), ...this.#updated.values(), ...this.removed];
  }

  changedConversation(address: string): void {
    this.#conversations.add(address);
  }

  /** Updates the recorded rows to match a change that was made directly in SQL. */
  amend(change: (row: MessageRow) => MessageRow): void {
    for (const rows of [this.#added, this.#updated]) {
      for (const [key, row] of rows) rows.set(key, change(row));
    }
  }

  outcome(newIndexes: number[]): Committed {
    return {
      newIndexes,
      queued: this.queued,
      settled: this.settled,
      lostEdits: this.lostEdits,
      read: this.read.map(({ row, leavesThreads }) => ({
        conversation: row.conversation,
        ...idsOf(row),
        ...(leavesThreads && { leavesThreads }),
      })),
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

/** The parts needed to read the archive. */
export type Reader = Pick<Edit, 'files' | 'catalogue'>;

import type { SqlJsStatic } from 'sql.js';
import type { Change, OutboxItem, Outcome } from '../model/change';
import type { ChatMessage, Conversation, PageRequest } from '../model/chat';
import type { RosterItem } from '../model/contact';
import { Catalogue } from './catalogue';
import { readRoster, writeRoster } from './contacts';
import { DamagedFile } from './database';
import { storageError, type Disk } from './disk';
import { readDraft, writeDraft } from './drafts';
import { Edit } from './edit';
import { Files } from './files';
import { readPage, search } from './history';
import { addMessage } from './messages';
import { Repair } from './repair';
import { toMessage } from './rows';
import { ACCOUNT, MIGRATIONS, type Migration } from './schema';
import { readOutbox, setStatus } from './statuses';
import { firstUnread, markRead } from './unread';

export interface StoreOptions {
  sqlite: SqlJsStatic;
  disk: Disk;
  /** Told of damage, in words for the user. */
  onDamage: (message: string) => void;
  checkLock?: () => void;
  migrations?: readonly Migration[];
  segmentBytes?: number;
  journalBytes?: number;
  openSegments?: number;
}

const MiB = 1024 * 1024;

type Writers = {
  [Kind in Change['kind']]: (edit: Edit, change: Extract<Change, { kind: Kind }>) => void;
};

const WRITERS: Writers = {
  message: addMessage,
  status: setStatus,
  read: markRead,
  draft: writeDraft,
  roster: writeRoster,
};

/** The archive's operations. They block, so `Archive` runs them in a worker thread. */
export class Store {
  readonly #files: Files;
  readonly #catalogue: Catalogue;
  readonly #repair: Repair;

  constructor(private readonly options: StoreOptions) {
    const { sqlite, disk, onDamage } = options;
    const { migrations = MIGRATIONS, openSegments = 6, checkLock = () => undefined } = options;
    this.#files = new Files({ sqlite, disk, migrations, openSegments, checkLock });
    this.#catalogue = new Catalogue(this.#files);
    this.#repair = new Repair(disk, this.#files, this.#catalogue, onDamage);
    try {
      this.#repair.afterReplay(this.#files.replay());
      // An old account file is migrated now, so that an older Natter refuses the whole folder.
      this.#guarded(() => this.#files.get(ACCOUNT));
    } catch (error) {
      this.#files.close();
      throw storageError(error, disk.folder);
    }
  }

  /** Applies several lists of changes with one write to disk, and gives each list's outcome. */
  commit(lists: Change[][]): Outcome[] {
    return this.#guarded(() =>
      this.#files.transact(() => {
        const outcomes = lists.map((changes) => {
          const edit = new Edit(this.#files, this.#catalogue);
          for (const change of changes) {
            (WRITERS[change.kind] as (edit: Edit, change: Change) => void)(edit, change);
          }
          return edit.outcome();
        });
        this.#catalogue.closeIfFull(this.options.segmentBytes ?? 4 * MiB);
        return outcomes;
      }),
    );
  }

  history(conversation: string, page: PageRequest & { limit: number }): ChatMessage[] {
    return this.#guarded(() =>
      readPage(this.#files, this.#catalogue, conversation, page).map(toMessage),
    );
  }

  firstUnread(conversation: string): ChatMessage | undefined {
    const row = this.#guarded(() => firstUnread(this.#files, this.#catalogue, conversation));
    return row && toMessage(row);
  }

  search(text: string, limit: number): ChatMessage[] {
    return this.#guarded(() => search(this.#files, this.#catalogue, text, limit).map(toMessage));
  }

  conversations(): Conversation[] {
    return this.#guarded(() => this.#catalogue.conversations());
  }

  outbox(): OutboxItem[] {
    return this.#guarded(() => readOutbox(this.#files, this.#catalogue));
  }

  roster(): RosterItem[] {
    return this.#guarded(() => readRoster(this.#files));
  }

  draft(conversation: string): string {
    return this.#guarded(() => readDraft(this.#files, conversation));
  }

  /** The journal has grown long enough to slow the next start, or holds too much in memory. */
  get checkpointDue(): boolean {
    const { journalBytes = 4 * MiB } = this.options;
    return this.#files.journalLength >= journalBytes || this.#files.crowded;
  }

  checkpoint(): void {
    this.#guarded(() => this.#files.checkpoint());
  }

  /** Without a checkpoint first, the next start replays the journal. */
  close(): void {
    this.#files.close();
  }

  /** Does the work; if it meets a damaged file, sets that aside and does the work again. */
  #guarded<Result>(work: () => Result): Result {
    const damaged: string[] = [];
    for (;;) {
      try {
        const file = damaged.at(-1);
        if (file !== undefined) this.#repair.mend(file);
        return work();
      } catch (error) {
        this.#catalogue.reset();
        if (!(error instanceof DamagedFile) || damaged.includes(error.file)) {
          throw storageError(error, this.options.disk.folder);
        }
        damaged.push(error.file);
      }
    }
  }
}

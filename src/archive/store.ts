import type { SqlJsStatic } from 'sql.js';
import type { EncryptionSwitch } from '../model/encryption/encryption';
import type {
  ChatMessage,
  Conversation,
  MessageVersion,
  PageRequest,
  UnreadFilter,
} from '../model/messages/chat';
import type { MessageReference } from '../model/messages/link';
import type { InboxItem } from '../model/notifications/inbox';
import type {
  Change,
  Committed,
  KeptStanza,
  OutboxItem,
  Stored,
  StoredMessage,
} from '../model/storage/change';
import type { Memory } from '../model/storage/memory';
import { apply, BadChange } from './apply';
import { backupPage, type BackupPage } from './backup/backing-up';
import { discussing } from './code/discussed';
import { Edit, type Reader } from './edit';
import { keptFor } from './encryption/kept-stanzas';
import { readSecrets } from './encryption/secrets';
import { readSwitches } from './encryption/switches';
import { clear } from './history/clearing';
import { readPage } from './history/history';
import { firstUnread } from './history/unread';
import { readMemory } from './memory';
import { findLinked } from './messages/links';
import { quotedBy } from './messages/quotes';
import { idsOf, toMessage, toVersion } from './messages/rows';
import { versionsOf } from './messages/versions';
import { readInbox, type InboxQuery } from './notifications/inbox';
import { isAcquainted } from './people/acquaintance';
import { Avatars } from './people/avatars';
import { readProfiles, readRoster } from './people/contacts';
import type { OnDamage } from './repair/damage-notices';
import { Repair } from './repair/repair';
import { PhraseIndex } from './search/phrase-index';
import { planSearch, searchStep, type Query, type Step } from './search/search';
import { readDraft, readDrafts } from './sending/drafts';
import { readOutbox } from './sending/outbox';
import { Catalogue } from './storage/catalogue';
import { DatabaseFiles } from './storage/database-files';
import { storageError, type Disk } from './storage/disk';
import { Files } from './storage/files';
import { MIGRATIONS, type Migration } from './storage/schema';
import { settleThreads } from './threads/settling';
import { answersTo } from './threads/answers';

export interface StoreOptions {
  sqlite: SqlJsStatic;
  disk: Disk;
  onDamage: OnDamage;
  checkLock?: () => void;
  migrations?: readonly Migration[];
  segmentBytes?: number;
  journalBytes?: number;
  openSegments?: number;
}

const MiB = 1024 * 1024;

/** The archive's operations. They block, so `Archive` runs them in a worker thread. */
export class Store {
  readonly #files: Files;
  readonly #catalogue: Catalogue;
  readonly #repair: Repair;
  readonly #avatars: Avatars;
  readonly #phrases: PhraseIndex;

  constructor(private readonly options: StoreOptions) {
    const { sqlite, disk, onDamage } = options;
    const { migrations = MIGRATIONS, openSegments = 6, checkLock = () => undefined } = options;
    const databases = new DatabaseFiles(sqlite, disk, migrations, checkLock);
    const files = (this.#files = new Files({ databases, openSegments, checkLock }));
    const catalogue = (this.#catalogue = new Catalogue(files));
    this.#repair = new Repair({ disk, databases, files, catalogue, checkLock, onDamage });
    this.#avatars = new Avatars(disk, onDamage);
    this.#phrases = new PhraseIndex(disk, files, checkLock);
    try {
      this.#guarded(() => undefined);
    } catch (error) {
      files.close();
      throw error;
    }
  }

  /** Applies several lists of changes with one write to disk, and gives each list's outcome. */
  commit(lists: Change[][]): Committed[] {
    const skipped = new Set<Change>();
    return this.#guarded(() => {
      for (;;) {
        try {
          return this.#files.transact(() => this.#applyAll(lists, skipped));
        } catch (error) {
          // A file without checksums may be to blame, and is inspected first.
          if (!(error instanceof BadChange) || this.#files.unchecked.size > 0) throw error;
          this.#catalogue.reset();
          this.#repair.quarantineChange(error.change);
          skipped.add(error.change);
        }
      }
    });
  }

  /** Removes a conversation. Returns the folder of damaged files, if any: they may still hold some of it. */
  clear(conversation: string, now: number): string | undefined {
    this.#guarded(() => clear(this.#files, this.#catalogue, conversation, now));
    return this.options.disk.quarantineFolder();
  }

  history(conversation: string, page: PageRequest & { limit: number }): ChatMessage[] {
    return this.#guarded(() =>
      readPage(this.#files, this.#catalogue, conversation, page).map(toMessage),
    );
  }

  firstUnread(conversation: string, filter: UnreadFilter = {}): ChatMessage | undefined {
    const row = this.#guarded(() =>
      firstUnread(this.#files, this.#catalogue, conversation, filter),
    );
    return row && toMessage(row);
  }

  inbox(query: InboxQuery): InboxItem[] {
    return this.#guarded(() => readInbox(this.#reader, query));
  }

  /** Those of the conversations that are not with strangers, whoever is a contact. */
  acquainted(conversations: string[]): string[] {
    return this.#guarded(() => conversations.filter((one) => isAcquainted(this.#reader, one)));
  }

  planSearch(query: Query): [segment: number, newest: number][] {
    return this.#guarded(() => planSearch(this.#reader, query));
  }

  searchStep(segments: number[], query: Query, limit: number): Step {
    return this.#guarded(() => searchStep(this.#reader, this.#phrases, segments, query, limit));
  }

  answersTo(ids: string[]): ChatMessage[][] {
    return this.#guarded(() => ids.map((id) => answersTo(this.#reader, id).map(toMessage)));
  }

  discussing(path?: string, from?: string[]): ChatMessage[] {
    return this.#guarded(() => discussing(this.#reader, path, from).map(toMessage));
  }

  conversations(): Conversation[] {
    return this.#guarded(() => this.#catalogue.conversations());
  }

  stored(): Stored {
    return this.#guarded(() => ({
      roster: readRoster(this.#files),
      profiles: readProfiles(this.#files),
      outbox: readOutbox(this.#files, this.#catalogue),
      memory: readMemory(this.#files),
    }));
  }

  memory(): Memory {
    return this.#guarded(() => readMemory(this.#files));
  }

  secrets(): string[] {
    return this.#guarded(() => readSecrets(this.#files));
  }

  outbox(): OutboxItem[] {
    return this.#guarded(() => readOutbox(this.#files, this.#catalogue));
  }

  message(id: string): StoredMessage | undefined {
    const row = this.#guarded(() => this.#catalogue.row(id));
    return row && { message: toMessage(row), ids: idsOf(row) };
  }

  /** The message that a link names. */
  linked(conversation: string, link: MessageReference): ChatMessage | undefined {
    const row = this.#guarded(() => findLinked(this.#reader, conversation, link));
    return row && toMessage(row);
  }

  encryptionSwitches(conversation: string): EncryptionSwitch[] {
    return this.#guarded(() => readSwitches(this.#files, conversation));
  }

  keptFor(device: number): KeptStanza[] {
    return this.#guarded(() => keptFor(this.#reader, device));
  }

  /** The message that `id` replies to. With `toShow`, only if it may be shown as the reply's quote. */
  quoted(id: string, toShow = true): ChatMessage | undefined {
    return this.#guarded(() => {
      const row = this.#catalogue.row(id);
      const quoted = row && quotedBy(this.#reader, row, toShow);
      return quoted && toMessage(quoted);
    });
  }

  versions(id: string): MessageVersion[] {
    return this.#guarded(() => {
      const row = this.#catalogue.row(id);
      const versions = row ? versionsOf(this.#files, row) : [];
      return versions.map(toVersion);
    });
  }

  avatar(hash: string): Uint8Array | undefined {
    return this.#guarded(() => this.#avatars.read(hash));
  }

  saveAvatar(bytes: Uint8Array): void {
    this.#guarded(() => this.#avatars.save(bytes));
  }

  /** Removes the pictures that no profile shows. */
  sweepAvatars(): void {
    this.#guarded(() =>
      this.#avatars.keepOnly(readProfiles(this.#files).map(({ avatar }) => avatar)),
    );
  }

  draft(conversation: string): string {
    return this.#guarded(() => readDraft(this.#files, conversation));
  }

  drafts(): [conversation: string, text: string][] {
    return this.#guarded(() => readDrafts(this.#files));
  }

  backupPage(after: number): BackupPage | undefined {
    return this.#guarded(() => backupPage(this.#reader, after));
  }

  /** The journal is long enough to slow the next start, or too many unsaved databases are in memory. */
  get checkpointDue(): boolean {
    const { journalBytes = 4 * MiB } = this.options;
    return this.#files.journalLength >= journalBytes || this.#files.hasTooManyUnsaved;
  }

  checkpoint(): void {
    this.#guarded(() => {
      this.#files.checkRest();
      this.#files.checkpoint();
    });
  }

  /** Runs one short step of background maintenance. False once there is none left. */
  maintain(): boolean {
    const hasWork = this.#repair.planMaintenance();
    this.#guarded(() => this.#files.checkRest());
    return hasWork || this.#guarded(() => this.#phrases.makeNext(this.#catalogue.closedSegments()));
  }

  /** Without a checkpoint first, the next start replays the journal. */
  close(): void {
    this.#repair.stop();
    this.#files.close();
  }

  get #reader(): Reader {
    return { files: this.#files, catalogue: this.#catalogue };
  }

  #applyAll(lists: Change[][], skipped: Set<Change>): Committed[] {
    const outcomes = lists.map((changes) => {
      const edit = new Edit(this.#files, this.#catalogue);
      const newIndexes = changes.flatMap((change, index) =>
        !skipped.has(change) && apply(edit, change) ? index : [],
      );
      settleThreads(edit);
      return edit.outcome(newIndexes);
    });
    this.#catalogue.finishBatch(this.options.segmentBytes ?? 4 * MiB);
    return outcomes;
  }

  /** Runs `work`. If a file is damaged or too old, repairs or migrates it and runs `work` again. */
  #guarded<Result>(work: () => Result): Result {
    const tried = new Set<string>();
    for (;;) {
      try {
        this.#files.unchecked.clear();
        this.#repair.runDue();
        return work();
      } catch (error) {
        this.#catalogue.reset();
        if (!this.#repair.schedule(error, tried))
          throw storageError(error, this.options.disk.folder);
      }
    }
  }
}

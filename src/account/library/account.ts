import * as v from 'valibot';
import { Dispatcher, type Handler, type Registration } from '../../handlers/dispatcher';
import type { Guard } from '../../handlers/guards';
import type { AccountEvent } from '../../model/account';
import type { BackupSummary, BackupWatch } from '../../model/backup/backup';
import { runBackupJob } from '../../model/backup/backup-job';
import { t } from '../../model/l10n';
import { SILENT, type Log } from '../../model/log';
import type { ChatMessage } from '../../model/messages/chat';
import { badInput, NatterError, toProblem } from '../../model/problem';
import type { LoginSettings, TokenStore } from '../../model/sign-in/connection';
import { checkKey } from '../encryption/key-file';
import { openEngine } from '../engine';
import { checkArgument, requireText } from './arguments';
import { libraryOperations } from './operations';

export interface AccountOptions extends LoginSettings {
  jid: string;
  /** Each account gets a folder of its own inside this one. */
  storageDir: string;
  /** Receives the connection's log. Without it, nothing is logged. */
  log?: Log;
  /** A 32-byte key that encrypts the stored encryption keys. By default it is kept in a file beside them. */
  encryptionKey?: Uint8Array;
  /** Keeps the sign-in token from one run to the next. Without it, the token is in memory only. */
  tokenStore?: TokenStore;
  /** Words that count as mentions in a room, like the user's nickname. */
  keywords?: string[];
}

/** The events that an account emits, by `kind`. */
export type AccountEvents = {
  [Event in Exclude<AccountEvent, { kind: 'backup' | 'agent-draft' }> as Event['kind']]: Event;
};

const EVENTS = Object.keys({
  connection: 1,
  sync: 1,
  messages: 1,
  contacts: 1,
  profile: 1,
  'own-status': 1,
  'chat-state': 1,
  room: 1,
  occupants: 1,
  notify: 1,
  muted: 1,
  pinned: 1,
  transfer: 1,
  encryption: 1,
  blocked: 1,
  cleared: 1,
  reload: 1,
  saved: 1,
  requests: 1,
} satisfies Record<keyof AccountEvents, 1>);

export interface Account extends ReturnType<typeof libraryOperations> {
  /** Resolves when online, or rejects with the cause. From then on it reconnects by itself. */
  connect(): Promise<void>;
  /** Resolves when the account's history and each room's newest messages are stored. Waits while offline. */
  synced(): Promise<void>;
  close(): Promise<void>;
  /** Changes the password on the server. It needs a connection. */
  changePassword(password: string): Promise<void>;
  /** Writes history, trust, modes and drafts to one encrypted file. It holds neither the password nor a key. */
  backup(file: string, passphrase: string, watch?: BackupWatch): Promise<BackupSummary>;
  /**
   * Runs for each new message, once it is on disk: live, missed, or sent from another device. Old history
   * and messages passed to `send` are left out. Every matching handler runs, until one returns `HALT`.
   */
  onMessage(guards: Guard<ChatMessage>[], handler: Handler<ChatMessage>): Registration;
  /** Runs for each event of this kind, such as `requests` when someone asks to be a contact. */
  on<Kind extends keyof AccountEvents>(
    kind: Kind,
    listener: (event: AccountEvents[Kind]) => unknown,
  ): Registration;
}

/** Opens the account's archive. It needs no network until `connect`. */
export async function openAccount(options: AccountOptions): Promise<Account> {
  const {
    jid,
    storageDir,
    log = SILENT,
    encryptionKey,
    tokenStore,
    keywords = [],
    ...settings
  } = options;
  checkArgument(['keywords', v.array(v.string())], keywords);
  checkKey(encryptionKey);
  requireText({ jid, storageDir, password: settings.password });
  if (!Array.isArray(settings.trustedCertificates ?? [])) {
    throw badInput('trustedCertificates must be a list of paths.');
  }
  if (
    tokenStore &&
    [typeof tokenStore.get, typeof tokenStore.set].some((is) => is !== 'function')
  ) {
    throw badInput('tokenStore must have the methods get and set.');
  }
  const engine = await openEngine({
    address: jid,
    storageDir,
    log,
    tokenStore,
    onNotice: emitNotice,
  });

  await engine.setKeywords(keywords);

  // Called only when needed: unlocking may write a file, and reading history must work on a read-only disk.
  const unlockKeys = (): Promise<void> => engine.unlock(encryptionKey);

  const handlers = new Dispatcher<{ message: ChatMessage; event: AccountEvent }>();
  engine.subscribe((event) => {
    handlers.trigger('event', event, { broadcast: true });
    if (event.kind !== 'messages') return;
    for (const message of event.added) {
      if (message.status !== 'pending') handlers.trigger('message', message, { broadcast: true });
    }
  });

  return {
    ...libraryOperations(engine, unlockKeys),
    connect: () =>
      unlockKeys()
        .then(() => engine.connect(settings))
        .catch(withAdvice),
    synced: () => engine.synced(),
    close: () => engine.close(),
    async changePassword(password) {
      requireText({ password });
      await engine.changePassword(password);
      settings.password = password;
    },
    async backup(file, passphrase, watch = {}) {
      requireText({ file, passphrase });
      await unlockKeys();
      return runBackupJob(engine, watch, (job) => engine.backUp(job, file, passphrase));
    },
    onMessage: (guards, handler) => handlers.on('message', guards, handler),
    on(kind, listener) {
      checkArgument(['kind', v.picklist(EVENTS)], kind);
      checkArgument(['listener', v.function()], listener);
      // A copy, so that a listener cannot change the account's own state.
      return handlers.on('event', [{ kind }], async (event) => {
        await listener(structuredClone(event) as Parameters<typeof listener>[0]);
      });
    },
  };
}

/** A program has no window to show a notice in. */
export function emitNotice(message: string): void {
  process.emitWarning(message, 'NatterWarning');
}

/** Names the option that allows a weaker sign-in. The editor asks the user instead. */
function withAdvice(error: unknown): never {
  const { code, message } = toProblem(error);
  if (code === 'binding-lost') {
    throw new NatterError(
      code,
      t('{0} If its administrator confirms the change, pass allowUnbound: true.', message),
    );
  }
  if (code !== 'plain-password') throw error;
  throw new NatterError(
    code,
    t('{0} If its administrator confirms the change, pass allowPlain: true.', message),
  );
}

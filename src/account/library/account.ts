import { Dispatcher, type Handler, type Registration } from '../../handlers/dispatcher';
import type { Guard } from '../../handlers/guards';
import type { BackupSummary, BackupWatch } from '../../model/backup/backup';
import { runBackupJob } from '../../model/backup/backup-job';
import type { Decision, DeviceReport, EncryptionMode } from '../../model/encryption/encryption';
import { t } from '../../model/l10n';
import { SILENT, type Log } from '../../model/log';
import type { ChatMessage, Conversation, PageRequest } from '../../model/messages/chat';
import type { Contact } from '../../model/people/contact';
import { NatterError, toProblem } from '../../model/problem';
import type { LoginSettings, TokenStore } from '../../model/sign-in/connection';
import { checkKey } from '../encryption/key-file';
import { openEngine } from '../engine';
import { requireText } from './require-text';

export interface AccountOptions extends LoginSettings {
  jid: string;
  /** Each account gets a folder of its own inside this one. */
  storageDir: string;
  /** Told what the connection does. Nothing is logged without one. */
  log?: Log;
  /** 32 bytes, under which the encryption keys are stored. Without it, one is kept in a file beside them. */
  encryptionKey?: Uint8Array;
  /** Keeps the sign-in token from one run to the next. Without it, the token is in memory only. */
  tokenStore?: TokenStore;
}

export interface Account {
  /** Resolves when online, or rejects with the cause. From then on it reconnects by itself. */
  connect(): Promise<void>;
  /** Resolves when the account's history, and each room's newest, is stored. It waits out being offline. */
  synced(): Promise<void>;
  close(): Promise<void>;
  /** Resolves once the message is on disk. While offline it waits there. */
  send(to: string, body: string, options?: { replyTo?: string }): Promise<ChatMessage>;
  /** Adds a reaction to a message or, with `false`, takes it away. It needs a connection. */
  react(id: string, emoji: string, isOn?: boolean): Promise<void>;
  /** Takes back a message that the user sent. It needs a connection. */
  retract(id: string): Promise<void>;
  /** Replaces the text of a message that the user sent. Resolves once that is on disk. */
  correct(id: string, body: string): Promise<void>;
  /** The newest page, or the one before or after a message; oldest first. */
  history(address: string, page?: PageRequest): Promise<ChatMessage[]>;
  /** Messages with a word that starts with each word of the text, which may have filters such as `from:`; newest first. */
  search(text: string, options?: { limit?: number }): Promise<ChatMessage[]>;
  contacts(): Promise<Contact[]>;
  /** The most recent first. */
  conversations(): Promise<Conversation[]>;
  /** Adds a contact and asks for their presence. */
  addContact(address: string, name?: string): Promise<void>;
  /** Resolves once in the room, which is made if it does not exist. It is rejoined from then on. */
  joinRoom(address: string, nick?: string, options?: { password?: string }): Promise<void>;
  leaveRoom(address: string): Promise<void>;
  /** While it is `omemo`, a message that cannot be encrypted waits. It turns on when the other side encrypts. */
  setEncryption(address: string, mode: EncryptionMode): Promise<void>;
  /** This device's fingerprint, and those of everyone in the conversation. */
  devices(address?: string): Promise<DeviceReport>;
  decideTrust(address: string, fingerprint: string, decision: Decision): Promise<void>;
  /** Lets an encrypted room's messages leave without these members, for as long as they have no device. */
  sendWithout(room: string, addresses: string[]): Promise<void>;
  /** Writes history, trust, modes and drafts to one encrypted file. It holds neither the password nor a key. */
  backup(file: string, passphrase: string, watch?: BackupWatch): Promise<BackupSummary>;
  /** Marks the conversation as read, up to the message with this id or else all of it. */
  markRead(address: string, upTo?: string): Promise<void>;
  /**
   * Runs for each new message, once it is on disk: live, missed, or sent from another device. Old
   * history and what is given to `send` are left out. Every matching handler runs, until one returns `HALT`.
   */
  onMessage(guards: Guard<ChatMessage>[], handler: Handler<ChatMessage>): Registration;
}

/** Opens the account's archive. It needs no network until `connect`. */
export async function openAccount(options: AccountOptions): Promise<Account> {
  const { jid, storageDir, log = SILENT, encryptionKey, tokenStore, ...settings } = options;
  checkKey(encryptionKey);
  requireText({ jid, storageDir, password: settings.password });
  if (!Array.isArray(settings.trustedCertificates ?? [])) {
    throw new NatterError('bad-input', 'trustedCertificates must be a list of paths.');
  }
  if (
    tokenStore &&
    [typeof tokenStore.get, typeof tokenStore.set].some((is) => is !== 'function')
  ) {
    throw new NatterError('bad-input', 'tokenStore must have the methods get and set.');
  }
  const engine = await openEngine({
    address: jid,
    storageDir,
    log,
    tokenStore,
    onNotice: emitNotice,
  });

  const handlers = new Dispatcher<{ message: ChatMessage }>();
  engine.subscribe((event) => {
    if (event.kind !== 'messages') return;
    for (const message of event.added) {
      if (message.status !== 'pending') handlers.trigger('message', message, { broadcast: true });
    }
  });

  return {
    // Not before, since that may write a file, and reading history needs no disk that can be written.
    connect: () =>
      engine
        .unlock(encryptionKey)
        .then(() => engine.connect(settings))
        .catch(withAdvice),
    synced: () => engine.synced(),
    close: () => engine.close(),
    async send(to, body, { replyTo } = {}) {
      requireText({ to, body, replyTo: replyTo ?? '' });
      return engine.send(to, body, { replyTo });
    },
    async react(id, emoji, isOn = true) {
      requireText({ id, emoji });
      return engine.react(id, emoji, isOn);
    },
    async retract(id) {
      requireText({ id });
      return engine.retract(id);
    },
    async correct(id, body) {
      requireText({ id, body });
      return engine.correct(id, body);
    },
    async history(address, page) {
      requireText({ address });
      return engine.history(address, page);
    },
    async search(text, { limit } = {}) {
      requireText({ text });
      return engine.search(text, { limit });
    },
    contacts: async () => (await engine.overview()).contacts,
    conversations: async () => (await engine.overview()).conversations,
    async addContact(address, name) {
      requireText({ address });
      return engine.addContact(address, name);
    },
    async joinRoom(address, nick, { password } = {}) {
      requireText({ address, nick: nick ?? '', password: password ?? '' });
      await engine.joinRoom(address, { nick, password });
    },
    async leaveRoom(address) {
      requireText({ address });
      await engine.leaveRoom(address);
    },
    async setEncryption(address, mode) {
      requireText({ address });
      return engine.setEncryption(address, mode);
    },
    async devices(address) {
      requireText({ address: address ?? '' });
      await engine.unlock(encryptionKey);
      return engine.devices(address);
    },
    async decideTrust(address, fingerprint, decision) {
      requireText({ address, fingerprint });
      await engine.unlock(encryptionKey);
      return engine.decideTrust(address, fingerprint, decision);
    },
    async sendWithout(room, addresses) {
      if (!Array.isArray(addresses))
        throw new NatterError('bad-input', 'addresses must be a list of addresses.');
      for (const address of addresses) requireText({ room, address });
      return engine.sendWithout(room, addresses);
    },
    async backup(file, passphrase, watch = {}) {
      requireText({ file, passphrase });
      await engine.unlock(encryptionKey);
      return runBackupJob(engine, watch, (job) => engine.backUp(job, file, passphrase));
    },
    async markRead(address, upTo) {
      requireText({ address });
      return engine.markRead(address, upTo);
    },
    onMessage: (guards, handler) => handlers.on('message', guards, handler),
  };
}

/** A program has no window to show one in. */
export function emitNotice(message: string): void {
  process.emitWarning(message, 'NatterWarning');
}

/** The editor asks the user instead. */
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

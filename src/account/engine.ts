import { Archive } from '../archive/archive';
import { Connection, type ConnectionOptions } from '../connection/connection';
import { installFeatures, type Features } from '../features/install';
import type { Stored } from '../features/feature';
import { Dispatcher } from '../handlers/dispatcher';
import type { AccountEvent, AccountHandle, Overview } from '../model/account';
import type { Change, Outcome } from '../model/change';
import type { ChatMessage, PageRequest } from '../model/chat';
import type { LoginSettings } from '../model/connection';
import { describeFault, type Log } from '../model/log';
import { NatterError, toProblem } from '../model/problem';
import { accountAddress } from '../stanza/typed-address';
import { Jid } from '../stanza/jid';
import { accountFolder } from './folder';
import { Inbox } from './inbox';
import { Lifecycle } from './lifecycle';
import { People } from './people';

export interface EngineOptions extends Pick<
  ConnectionOptions,
  'network' | 'deadlineMs' | 'backoff'
> {
  address: string;
  storageDir: string;
  log: Log;
  /** Told of damage and of trouble with the disk, from the moment the archive opens. */
  onNotice: (message: string) => void;
}

const PAGE = 50;

/** Opens the account's archive. It needs no network. */
export async function openEngine(options: EngineOptions): Promise<AccountHandle> {
  const jid = accountAddress(options.address);
  const folder = accountFolder(options.storageDir, jid.toString());
  const archive = await Archive.open(folder, options.onNotice);
  try {
    const [roster, outbox] = await Promise.all([archive.call('roster'), archive.call('outbox')]);
    return new Engine(jid, archive, { roster, outbox }, options);
  } catch (error) {
    await archive.close();
    throw error;
  }
}

/** Joins the connection, the features and the archive into what a user can do. */
class Engine implements AccountHandle {
  readonly #events = new Dispatcher<{ event: AccountEvent }>();
  readonly #connection: Connection;
  readonly #inbox: Inbox;
  readonly #features: Features;
  readonly #people: People;
  readonly #log: Log;
  #closing: Promise<void> | undefined;

  constructor(
    jid: Jid,
    private readonly archive: Archive,
    stored: Stored,
    options: EngineOptions,
  ) {
    const log = (this.#log = options.log);
    const lifecycle = new Lifecycle();
    // While nothing can be stored, it is better that the server keeps what arrives.
    const onFailure = (error: unknown): void =>
      void this.#connection.disconnect(NatterError.from(toProblem(error)));

    this.#inbox = new Inbox(this.#commit, onFailure, log);
    this.#people = new People(() => this.#features, this.#emit);
    this.#connection = new Connection({
      ...options,
      jid,
      setUp: () => this.#inbox.stored().then(() => lifecycle.setUp()),
      stored: () => this.#inbox.stored(),
      onState: (state) => {
        if (state.status !== 'online') lifecycle.tearDown();
        this.#emit({ kind: 'connection', state });
      },
    });
    this.#features = installFeatures({
      connection: this.#connection,
      envelopes: this.#inbox.envelopes,
      accept: (envelope) => this.#inbox.accept(envelope),
      commit: this.#commit,
      stored,
      emit: this.#emit,
      personChanged: this.#people.changed,
      log,
      onLogin: lifecycle.onLogin,
      onReady: lifecycle.onReady,
      onOffline: lifecycle.onOffline,
    });
  }

  async connect(settings: LoginSettings, keepTrying?: boolean): Promise<void> {
    if (this.#closing) throw new NatterError('closed', 'The account is closed.');
    await this.#connection.connect(settings, keepTrying);
  }

  disconnect(): Promise<void> {
    return this.#connection.disconnect();
  }

  close(): Promise<void> {
    return (this.#closing ??= (async () => {
      await this.#connection.disconnect();
      await this.#inbox.stored().catch(() => undefined);
      await this.archive.close();
    })());
  }

  async overview(): Promise<Overview> {
    const conversations = await this.archive.call('conversations');
    return {
      conversations,
      connection: this.#connection.state,
      contacts: this.#people.all(),
      requests: this.#features.subscriptions.requests(),
    };
  }

  subscribe(listener: (event: AccountEvent) => void): () => void {
    return this.#events.on('event', (event) => listener(event)).dispose;
  }

  async send(to: string, body: string): Promise<ChatMessage> {
    return this.#features.outbox.send(await this.#addressee(to), body);
  }

  async history(address: string, page: PageRequest = {}): Promise<ChatMessage[]> {
    const { before, after, limit } = page;
    return this.archive.call('history', key(address), { before, after, limit: count(limit) });
  }

  async search(text: string, limit?: number): Promise<ChatMessage[]> {
    return this.archive.call('search', text, count(limit));
  }

  async firstUnread(address: string): Promise<ChatMessage | undefined> {
    return this.archive.call('firstUnread', key(address));
  }

  async markRead(address: string, upTo?: string): Promise<void> {
    await this.#commit([{ kind: 'read', conversation: key(address), upTo }]);
  }

  async draft(address: string): Promise<string> {
    return this.archive.call('draft', key(address));
  }

  async saveDraft(address: string, text: string): Promise<void> {
    await this.#commit([{ kind: 'draft', conversation: key(address), text }]);
  }

  async addContact(address: string, name?: string): Promise<void> {
    const contact = await this.#addressee(address);
    if (this.#connection.jid.equals(contact)) {
      throw new NatterError('bad-input', `${contact} is your own address.`);
    }
    await this.#features.subscriptions.addContact(contact, name);
  }

  answerRequest(address: string, accept: boolean): Promise<void> {
    return new Promise((resolve) =>
      resolve(this.#features.subscriptions.answer(key(address), accept)),
    );
  }

  /** A new address is checked strictly. One that a server delivered can always be answered. */
  async #addressee(text: string): Promise<string> {
    try {
      return Jid.fromInput(text).bare.toString();
    } catch (error) {
      const isKnown =
        this.#features.roster.items.has(text) ||
        (await this.archive.call('history', text, { limit: 1 })).length > 0;
      if (isKnown) return text;
      throw error;
    }
  }

  readonly #commit = async (changes: Change[]): Promise<Outcome> => {
    const outcome = await this.archive.call('commit', changes);
    const { added, updated, conversations } = outcome;
    if (added.length + updated.length + conversations.length > 0) {
      this.#emit({ kind: 'messages', ...outcome });
    }
    return outcome;
  };

  readonly #emit = (event: AccountEvent): void => {
    this.#events.trigger('event', event, {
      broadcast: true,
      onError: (error) => this.#log.warn(describeFault('A listener', error)),
    });
  };
}

/** The address by which the archive knows a conversation. */
function key(address: string): string {
  try {
    return Jid.fromInput(address).bare.toString();
  } catch (error) {
    const lenient = Jid.fromWire(address);
    if (!lenient) throw error;
    return lenient.bare.toString();
  }
}

function count(limit: number = PAGE): number {
  if (limit === Infinity) return Number.MAX_SAFE_INTEGER;
  if (Number.isSafeInteger(limit) && limit >= 0) return limit;
  throw new NatterError('bad-input', `A limit is a whole number, 0 or more, not ${limit}.`);
}

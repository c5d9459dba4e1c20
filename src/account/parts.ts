import type { Archive } from '../archive/archive';
import { Connection, type ConnectionOptions } from '../connection/connection';
import type { ServerMemory } from '../connection/sign-in/server-memory';
import type { FeatureContext } from '../features/feature';
import { installFeatures, type Features } from '../features/install';
import { Dispatcher } from '../handlers/dispatcher';
import type { AccountEvent, Privacy } from '../model/account';
import { t } from '../model/l10n';
import { describeFault, type Log } from '../model/log';
import { badInput, NatterError, toProblem } from '../model/problem';
import type { Change, Committed, Stored } from '../model/storage/change';
import { Inbox } from './inbox';
import { Lifecycle } from './lifecycle';
import { People } from './people/people';
import { resolve } from './resolve';
import { storedServerMemory } from './sign-in/server-memory';

export interface PartsOptions extends Pick<
  ConnectionOptions,
  'network' | 'deadlineMs' | 'backoff' | 'tokenStore'
> {
  log: Log;
  /** Receives warnings for the user: damaged files, disk errors and missing server features. */
  onNotice: (message: string) => void;
}

/** The running parts of one account. */
export interface Parts {
  archive: Archive;
  connection: Connection;
  serverMemory: ServerMemory;
  inbox: Inbox;
  context: FeatureContext;
  features: Features;
  people: People;
  privacy: Privacy;
  keywords: string[];
  events: Dispatcher<{ event: AccountEvent }>;
  emit: (event: AccountEvent) => void;
  tell: (message: string) => void;
  commit: (changes: Change[]) => Promise<Committed>;
}

export function createParts(
  { jid, agentId }: Pick<ConnectionOptions, 'jid' | 'agentId'>,
  archive: Archive,
  stored: Stored,
  options: PartsOptions,
): Parts {
  const { log, onNotice } = options;
  const events: Parts['events'] = new Dispatcher();
  const lifecycle = new Lifecycle();
  const advertised = new Set<string>();
  const privacy = { sendReceipts: true, sendTyping: true, sendReadMarkers: true };
  const keywords: string[] = [];

  function emit(event: AccountEvent): void {
    const onError = (error: unknown): void => log.warn(describeFault('A listener', error));
    events.trigger('event', event, { broadcast: true, onError });
  }

  async function commit(changes: Change[]): Promise<Committed> {
    const committed = await archive.call('commit', changes);
    const { added, updated, removed, conversations } = committed;
    if (added.length + updated.length + removed.length + conversations.length > 0) {
      emit({ kind: 'messages', added, updated, removed, conversations });
    }
    return committed;
  }

  function onCommitFailure(error: unknown): void {
    const problem = toProblem(error);
    if (problem.code === 'closed') return;
    archive.tellOnce(problem.message);
    connection.interrupt(NatterError.from(problem));
  }

  archive.onDataLoss = () => {
    emit({ kind: 'reload' });
    lifecycle.dataLost().catch((error: unknown) => log.info(describeFault('Recovering', error)));
  };

  const inbox = new Inbox(commit, onCommitFailure, log);
  const people = new People(() => features, emit);
  const serverMemory = storedServerMemory(stored.memory, commit, lifecycle);
  const connection: Connection = new Connection({
    ...options,
    agentId,
    memory: serverMemory,
    setUp: () => lifecycle.login(),
    tearDown: () => lifecycle.logout(),
    onTick: () => connection.state.status === 'online' && lifecycle.tick(),
    jid,
    stored: inbox.stored,
    onState: (state) => {
      if (state.status === 'online') archive.recovered();
      if (state.status === 'online' && connection.isUp) lifecycle.online();
      emit({ kind: 'connection', state });
    },
  });

  const context: FeatureContext = {
    connection,
    envelopes: inbox.envelopes,
    accept: inbox.accept,
    allStored: inbox.stored,
    withEachBatch: inbox.withEachBatch,
    commit,
    stored,
    readOutbox: () => archive.call('outbox'),
    readMemory: () => archive.call('memory'),
    readKept: (device) => archive.call('keptFor', device),
    conversationWith: (address) => resolve(features, archive, address),
    async lookUp(id) {
      const found = await archive.call('message', id);
      if (!found) throw badInput(t('There is no message {0}.', id));
      return found;
    },
    pictures: {
      has: async (hash) => (await archive.call('avatar', hash)) !== undefined,
      save: (bytes) => archive.call('saveAvatar', bytes),
      sweep: () => archive.call('sweepAvatars'),
    },
    advertise: (...names) => names.forEach((name) => advertised.add(name)),
    advertised,
    privacy,
    keywords,
    emit,
    personChanged: people.changed,
    tell: onNotice,
    log,
    onLogin: lifecycle.onLogin,
    onOnline: lifecycle.onOnline,
    onLogout: lifecycle.onLogout,
    onTick: lifecycle.onTick,
    onDataLoss: lifecycle.onDataLoss,
  };
  const features: Features = installFeatures(context);
  return {
    archive,
    connection,
    serverMemory,
    inbox,
    context,
    features,
    people,
    privacy,
    keywords,
    events,
    emit,
    tell: onNotice,
    commit,
  };
}

/** The source for the server's archive: first what was missed, then older history, newest first. */
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessRefused } from '../../connection/refusal';
import { offline } from '../../connection/session';
import type { SyncCursor, SyncState } from '../../model/history/sync';
import { t } from '../../model/l10n';
import { toProblem } from '../../model/problem';
import { isTemporary, StanzaError } from '../../stanza/stanza-error';
import { xml } from '../../stanza/xml/element';
import { toEnvelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { MAM_NS } from '../namespaces';
import type { Discovery } from '../server/discovery';
import type { ArchiveQueries } from './archive-query';
import { showLostEdits } from './lost-edits';
import { ArchivePager } from './pager';

const RETRY_MS = 60_000;
const SECOND_TRY_MS = 1000;

export interface Sync {
  state(): SyncState;
  /** Whether this login has fetched all missed messages, or has found that it cannot. */
  hasCaughtUp(): boolean;
  /** Resolves when `hasCaughtUp` holds and the messages are stored. Rejects if the login ends first. */
  caughtUp(): Promise<void>;
  /** Resolves when a whole pass that began after the call is stored. Waits while offline. */
  synced(): Promise<void>;
  /** Resolves when the archive from `time` on is stored, or cannot be. Never settles if the login ends first. */
  knownSince(time: number): Promise<void>;
}

type Notice = 'no-archive' | 'turned-off' | 'contacts-only';

interface Login {
  running: boolean;
  /** A whole pass has finished, so a resumed stream needs none. */
  done: boolean;
  /** Every archived message from this time on has been accepted. */
  knownFrom: number;
  askers: { time: number; resolve(): void; reject?(error: Error): void }[];
  /** The account's archiving preferences have been read. */
  checked?: boolean;
  retry?: NodeJS.Timeout;
}

export function createSync(
  context: FeatureContext,
  server: Discovery,
  queries: ArchiveQueries,
): Sync {
  const { connection, log } = context;
  const query = queries();
  const pager = new ArchivePager(context, {
    name: 'syncCursor',
    query,
    wrap: (message, known, stamp) => toEnvelope(message, connection.jid, known, stamp),
  });
  let { archiveNotice } = context.stored.memory;
  let state: SyncState = { phase: 'idle' };
  let waiters: { resolve(): void; reject(error: unknown): void }[] = [];
  /** A new object for each login, so that a pass can detect that its login has ended. */
  let session: Login | undefined;

  const isUp = (): boolean => connection.isUp;

  function show(next: SyncState): void {
    context.emit({ kind: 'sync', state: (state = next) });
  }

  function nowKnown(login: Login, from: number): void {
    login.knownFrom = Math.min(login.knownFrom, from);
    const answered = login.askers.filter(({ time }) => time >= login.knownFrom);
    login.askers = login.askers.filter((asker) => !answered.includes(asker));
    for (const asker of answered)
      context.allStored().then(
        () => asker.resolve(),
        // The next pass resolves this waiter.
        (error: unknown) =>
          asker.reject ? asker.reject(error as Error) : login.askers.push(asker),
      );
  }

  async function fetchAll(login: Login): Promise<void> {
    const noteKnown = ({ complete, oldest }: SyncCursor): void =>
      nowKnown(login, complete ? -Infinity : (oldest?.at ?? Number.MAX_SAFE_INTEGER));
    await pager.catchUp();
    if (pager.cursor) noteKnown(pager.cursor);

    let total: number | undefined;
    await pager.goBack({
      async afterPage({ cursor, done, ...step }) {
        noteKnown(cursor);
        if (done) return;
        const fetched = (cursor.newest?.seq ?? 0) - (cursor.oldest?.seq ?? 0) + 1;
        // Some servers count only when they are asked for nothing else.
        total ??= step.total ?? (await unlessRefused(query({ max: 0 })))?.total ?? 0;
        show({ phase: 'history', fetched, total: total || undefined });
      },
    });
  }

  async function pass(login: Login): Promise<void> {
    const startedAt = Date.now();
    if (!server.accountHas(MAM_NS)) {
      await showLostEdits(context, { startedAt, isComplete: true });
      const reason = t(
        '{0} keeps no message archive, so Natter shows only what reaches this device: no earlier history, and nothing from your other devices while it is closed.',
        connection.jid.domain,
      );
      show({ phase: 'unavailable', reason });
      nowKnown(login, -Infinity);
      return warnOnce('no-archive', reason);
    }
    show({ phase: 'catching-up' });
    // After a failure the outbox resends unconfirmed messages, so the fetch is retried once first.
    await fetchAll(login).catch(async (error: unknown) => {
      if (isUp()) await sleep(SECOND_TRY_MS);
      if (session !== login || !isUp()) throw error;
      await fetchAll(login).catch(async (again: unknown) => {
        // An archive that refuses queries will never supply an edit's original.
        if (again instanceof StanzaError && !isTemporary(again))
          await showLostEdits(context, { startedAt, isComplete: false });
        throw again;
      });
    });
    await showLostEdits(context, { startedAt, isComplete: true });
    show({ phase: 'idle' });
    if (!login.checked) await checkPreferences();
    login.checked = true;
  }

  /** XEP-0441. Some servers archive nothing, or not everything, until the user asks them to. */
  async function checkPreferences(): Promise<void> {
    const reply = await unlessRefused(connection.requests.get(xml('prefs', { xmlns: MAM_NS })));
    const policy = reply?.attrs.default;
    const { domain } = connection.jid;
    if (policy === 'never') {
      await warnOnce(
        'turned-off',
        t(
          'Archiving is turned off for your account on {0}, so Natter shows only what reaches this device: no earlier history, and nothing from your other devices while it is closed.',
          domain,
        ),
      );
    } else if (policy === 'roster') {
      await warnOnce(
        'contacts-only',
        t(
          '{0} archives only your conversations with contacts. With anyone else, Natter shows only what reaches this device. Add them as a contact to have the conversation kept.',
          domain,
        ),
      );
    }
  }

  async function warnOnce(notice: Notice, message: string): Promise<void> {
    if (archiveNotice === notice) return;
    archiveNotice = notice;
    context.tell(message);
    await context.commit([{ kind: 'memory', values: { archiveNotice } }]);
  }

  async function run(): Promise<void> {
    const login = session;
    if (!login || login.running || !isUp()) return;
    clearTimeout(login.retry);
    login.running = true;
    login.done = false;
    const served = [...waiters];
    try {
      await pass(login);
      login.done = true;
      for (const waiter of served) waiter.resolve();
    } catch (error) {
      const { code, message } = toProblem(error);
      // The next stream continues from the cursor.
      if (session !== login || !isUp()) return;
      // An archive that does not answer must not hold up the outbox for ever.
      nowKnown(login, -Infinity);
      log.warn(
        `Fetching history failed: ${code === 'unexpected' ? (error as Error).name : message}`,
      );
      show({
        phase: 'unavailable',
        reason: t('History could not be fetched. {0} Natter will try again.', message),
      });
      for (const waiter of served) waiter.reject(error);
      login.retry = setTimeout(() => void run(), RETRY_MS);
    } finally {
      login.running = false;
    }
    waiters = waiters.filter((waiter) => !served.includes(waiter));
    if (waiters.length > 0) await run();
  }

  context.onOnline(() => {
    session ??= { running: false, done: false, knownFrom: Infinity, askers: [] };
    if (!session.done || waiters.length > 0) void run();
  });
  context.onLogout(() => {
    clearTimeout(session?.retry);
    for (const asker of session?.askers ?? []) asker.reject?.(offline());
    session = undefined;
    show({ phase: 'idle' });
  });

  function synced(): Promise<void> {
    return new Promise((resolve, reject) => {
      waiters.push({ resolve, reject });
      void run();
    });
  }

  context.onDataLoss(synced);

  return {
    state: () => state,
    hasCaughtUp: () =>
      !!session &&
      (session.done || (session.knownFrom < Infinity && state.phase !== 'catching-up')),
    caughtUp: () =>
      new Promise((resolve, reject) => {
        if (!session) throw offline();
        session.askers.push({ time: Number.MAX_SAFE_INTEGER, resolve, reject });
        nowKnown(session, Infinity);
      }),
    knownSince: (time) =>
      new Promise((resolve) => {
        session?.askers.push({ time, resolve });
        if (session) nowKnown(session, Infinity);
      }),
    synced,
  };
}

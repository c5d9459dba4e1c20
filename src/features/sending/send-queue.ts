/** Gets what is in the outbox to the server: in order, and once. */
import { setTimeout as sleep } from 'node:timers/promises';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { toProblem } from '../../model/problem';
import type { OutboxItem } from '../../model/storage/change';
import type { Message } from '../../stanza/message';
import { serialize } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { EncryptionQueue, type EncryptionQueueParts } from './encryption-queue';
import type { Unsent } from './unsent';

/** RFC 6120 makes every server take a stanza of 10,000 bytes. This leaves room for the markup. */
const ALWAYS_ALLOWED = 9000;

/** A server may still be working through what an old session gave it. It is asked until it gains nothing in this time. */
const SETTLING_MS = 1000;

export interface Route {
  toStanza(item: OutboxItem): Message;
  encryption: EncryptionQueueParts['encryption'];
  /** Resolves when whichever of these the other end has archived is out of the outbox on disk. */
  findOut(doubtful: OutboxItem[]): Promise<void>;
  /** Fetches what the archive has gained since. */
  catchUp(): Promise<void>;
  /** Of those that were not found, the ones that can go again without being said twice. */
  surelyLost(items: OutboxItem[]): Promise<OutboxItem[]>;
  unsent?: Unsent;
}

export interface SendQueue {
  /** The way is open, for the first time since it closed or after a resumed link. */
  open(): void;
  close(): void;
  take(items: OutboxItem[]): void;
  forget(wireIds: string[]): void;
  /** Forgets what the outbox on disk no longer holds. */
  review(): Promise<void>;
}

interface QueueEntry {
  item: OutboxItem;
  /** `unknown`: it may have reached the server on a login that has ended, or before a restart. */
  state: 'new' | 'on-its-way' | 'unknown' | 'confirmed';
  controller: AbortController;
  /** Its size as it was last sent, if that was encrypted. */
  encryptedBytes?: number;
}

/** `left` is what was in the outbox when the account was opened. */
export function startSendQueue(
  context: FeatureContext,
  route: Route,
  left: OutboxItem[],
): SendQueue {
  const { connection, commit, log } = context;
  /** By wire id, in the order they were written, until the server has confirmed them and that is on disk. */
  const entries = new Map<string, QueueEntry>();
  /** Whether this login may send yet. It is an object, so that a wait can tell its login has gone. */
  let login: { clear: boolean } | undefined;
  let blamedFor: unknown;
  let isReleasing = false;

  const isOpen = (): boolean => login?.clear === true && connection.isUp && !isReleasing;
  const encryptionQueue = new EncryptionQueue({
    encryption: route.encryption,
    toStanza: (item) => route.toStanza(item),
    isOpen,
    markEncrypted: ({ conversation, wireId }) =>
      commit([{ kind: 'encrypted', conversation, wireId }]),
    unsent: () =>
      [...entries.values()].filter(({ state }) => state === 'new').map(({ item }) => item),
    send({ wireId }, encrypted) {
      const entry = entries.get(wireId);
      if (entry?.state === 'new') void deliver(entry, encrypted);
    },
  });

  function add(items: OutboxItem[], state: QueueEntry['state']): QueueEntry[] {
    const added = items
      .filter(({ wireId }) => !entries.has(wireId))
      .map((item) => ({ item, state, controller: new AbortController() }));
    for (const entry of added) entries.set(entry.item.wireId, entry);
    return added;
  }

  function sendNew(among: Iterable<QueueEntry>): void {
    const waiting: OutboxItem[] = [];
    for (const entry of among) {
      if (entry.state !== 'new') continue;
      if (!isOpen()) waiting.push(entry.item);
      else if (!encryptionQueue.takes(entry.item)) void deliver(entry);
    }
    route.unsent?.add(waiting);
  }

  /** Nothing leaves while the disk says that it never has. */
  async function sendAll(): Promise<void> {
    if (isReleasing) return;
    isReleasing = true;
    while (route.unsent?.isEmpty === false) await route.unsent.clear();
    isReleasing = false;
    sendNew(entries.values());
  }

  async function deliver(entry: QueueEntry, encrypted?: Message): Promise<void> {
    let failure: string | undefined;
    entry.state = 'on-its-way';
    entry.encryptedBytes = encrypted && Buffer.byteLength(encrypted.toString());
    try {
      const stanza = encrypted ?? route.toStanza(entry.item);
      const confirmed = connection.deliver(stanza, entry.controller.signal, true);
      // After its bytes are queued, so that a deadline for its answer allows for them.
      context.envelopes.trigger('left', entry.item, { broadcast: true });
      await confirmed;
      // That the server has it does not mean that the room took it. Its reflection will.
      if (entry.item.isForRoom) return;
    } catch (error) {
      const problem = toProblem(error);
      entry.state = 'unknown';
      // Nothing may overtake it, so the way opens afresh.
      if (problem.code === 'connection-lost') login = undefined;
      if (problem.code === 'too-large') failure = problem.message;
      else if (problem.code === 'policy' && isToBlame(entry, error))
        failure = t(
          'The server ended the connection, probably because this is too large. Send it in parts.',
        );
      else return;
    }
    await settle(entry, failure);
  }

  async function settle(entry: QueueEntry, failure: string | undefined): Promise<void> {
    const { conversation, wireId: target } = entry.item;
    entry.state = 'confirmed';
    const status = failure === undefined ? 'sent' : 'failed';
    await commit([{ kind: 'status', conversation, target, status, failure }]).catch(
      (error: unknown) => log.warn(describeFault('Recording a sent message', error)),
    );
    if (entries.get(target) === entry) entries.delete(target);
  }

  /**
   * A server with a size limit that it does not state ends the stream instead. The largest message
   * that it had not confirmed takes the blame, or else the outbox would be stuck behind it.
   */
  function isToBlame(entry: QueueEntry, ending: unknown): boolean {
    const size = ({ item, encryptedBytes }: QueueEntry): number =>
      encryptedBytes ?? Buffer.byteLength(serialize(item.body));
    const isLargest = [...entries.values()].every(
      (other) => ['new', 'confirmed'].includes(other.state) || size(other) <= size(entry),
    );
    if (!isLargest || size(entry) <= ALWAYS_ALLOWED || blamedFor === ending) return false;
    blamedFor = ending;
    return true;
  }

  async function stillWaiting(among: QueueEntry[]): Promise<Set<string>> {
    const all = new Set((await context.readOutbox()).map(({ wireId }) => wireId));
    return new Set(among.map(({ item }) => item.wireId).filter((wireId) => all.has(wireId)));
  }

  /** Sync takes out of the outbox whatever it finds in the server's archive. The rest goes again, or fails. */
  async function settleDoubts(mine: { clear: boolean }): Promise<void> {
    const doubtful = [...entries.values()].filter(
      ({ state }) => !['new', 'confirmed'].includes(state),
    );
    if (doubtful.length > 0) {
      await route.findOut(doubtful.map(({ item }) => item));
      let remaining = await stillWaiting(doubtful);
      for (let before; remaining.size > 0 && remaining.size !== before && login === mine;) {
        before = remaining.size;
        await sleep(SETTLING_MS, undefined, { ref: false });
        await route.catchUp().catch((error: unknown) => {
          if (!connection.isUp) throw error;
        });
        remaining = await stillWaiting(doubtful);
      }
      const missing = doubtful
        .map(({ item }) => item)
        .filter(({ wireId }) => remaining.has(wireId));
      const lost = new Set(await route.surelyLost(missing));
      if (login !== mine) return;
      const unsure = t('The room has not confirmed it, and cannot say whether it arrived.');
      for (const entry of doubtful) {
        if (lost.has(entry.item)) entry.state = 'new';
        else if (!remaining.has(entry.item.wireId)) entries.delete(entry.item.wireId);
        // Its echo may have come in the meantime.
        else if (entries.get(entry.item.wireId) === entry) void settle(entry, unsure);
      }
    }
    mine.clear = true;
    const hasWaited = entries.size > 0;
    await sendAll();
    if (!hasWaited) return;
    await encryptionQueue.done();
    // What waited belongs after what was missed, and the archive will say so.
    await route.catchUp();
  }

  for (const item of left) add([item], route.unsent?.has(item) ? 'new' : 'unknown');

  function forget(wireIds: Iterable<string>): void {
    for (const wireId of wireIds) {
      entries.get(wireId)?.controller.abort();
      entries.delete(wireId);
    }
    encryptionQueue.review();
  }

  return {
    open() {
      if (login?.clear) return void sendAll();
      const mine = (login = { clear: false });
      settleDoubts(mine).catch((error: unknown) => {
        // So that it starts again when the way next opens.
        if (login === mine && !login.clear) login = undefined;
        log.info(describeFault('Checking the outbox', error));
      });
    },
    close: () => (login = undefined),
    take: (items) => sendNew(add(items, 'new')),
    forget,
    async review() {
      const gone = new Set(entries.keys());
      for (const { wireId } of await context.readOutbox()) gone.delete(wireId);
      forget(gone);
    },
  };
}

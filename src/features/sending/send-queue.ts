/** Sends the outbox's messages to the server, in order and without duplicates. */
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

/** A server may still be processing an old session's stanzas. Its archive is polled until none turns up. */
const SETTLING_MS = 1000;

export interface Route {
  toStanza(item: OutboxItem): Message;
  encryption: EncryptionQueueParts['encryption'];
  /** Resolves when those of these messages that are in the archive have left the outbox on disk. */
  checkArchive(unconfirmed: OutboxItem[]): Promise<void>;
  /** Fetches the archive's new messages. */
  catchUp(): Promise<void>;
  /** Of the messages that were not found in the archive, those that can be resent without a duplicate. */
  surelyLost(items: OutboxItem[]): Promise<OutboxItem[]>;
  unsent?: Unsent;
}

export interface SendQueue {
  /** Sending is possible again, after `close` or after a resumed stream. */
  open(): void;
  close(): void;
  take(items: OutboxItem[]): void;
  forget(wireIds: string[]): void;
  /** Forgets what the outbox on disk no longer holds. */
  review(): Promise<void>;
}

interface QueueEntry {
  item: OutboxItem;
  /** `unknown`: the message may have reached the server on a login that has ended, or before a restart. */
  state: 'new' | 'on-its-way' | 'unknown' | 'confirmed';
  controller: AbortController;
  /** The stanza's size when it was last sent, if it was encrypted. */
  encryptedBytes?: number;
}

/** `leftOver` is what was in the outbox when the account was opened. */
export function startSendQueue(
  context: FeatureContext,
  route: Route,
  leftOver: OutboxItem[],
): SendQueue {
  const { connection, commit, log } = context;
  /** By wire id, in the order they were written, until the server has confirmed them and that is on disk. */
  const entries = new Map<string, QueueEntry>();
  /** Whether this login may send yet. A new object for each login lets a wait detect that its login ended. */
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

  /** Clears the stored list of unsent messages first, or a restart would send them twice. */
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
      // The server's ack does not mean that the room took the message. Only the room's echo does.
      if (entry.item.isForRoom) return;
    } catch (error) {
      const problem = toProblem(error);
      entry.state = 'unknown';
      // No later message may overtake this one, so sending stops until the next `open`.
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
   * A server with an unstated size limit ends the stream instead of refusing. The largest unconfirmed
   * message is then marked as failed, or else the outbox would be stuck behind it.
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

  /** Sync removes from the outbox whatever it finds in the archive. The other messages are resent, or fail. */
  async function resolveUnconfirmed(thisLogin: { clear: boolean }): Promise<void> {
    const unconfirmed = [...entries.values()].filter(
      ({ state }) => !['new', 'confirmed'].includes(state),
    );
    if (unconfirmed.length > 0) {
      await route.checkArchive(unconfirmed.map(({ item }) => item));
      let remaining = await stillWaiting(unconfirmed);
      for (let before; remaining.size > 0 && remaining.size !== before && login === thisLogin;) {
        before = remaining.size;
        await sleep(SETTLING_MS, undefined, { ref: false });
        await route.catchUp().catch((error: unknown) => {
          if (!connection.isUp) throw error;
        });
        remaining = await stillWaiting(unconfirmed);
      }
      const missing = unconfirmed
        .map(({ item }) => item)
        .filter(({ wireId }) => remaining.has(wireId));
      const lost = new Set(await route.surelyLost(missing));
      if (login !== thisLogin) return;
      const unsure = t('The room has not confirmed it, and cannot say whether it arrived.');
      for (const entry of unconfirmed) {
        if (lost.has(entry.item)) entry.state = 'new';
        else if (!remaining.has(entry.item.wireId)) entries.delete(entry.item.wireId);
        // The message's echo may have arrived in the meantime.
        else if (entries.get(entry.item.wireId) === entry) void settle(entry, unsure);
      }
    }
    thisLogin.clear = true;
    const hasWaited = entries.size > 0;
    await sendAll();
    if (!hasWaited) return;
    await encryptionQueue.done();
    // Messages that waited belong after those that were missed. The archive supplies that order.
    await route.catchUp();
  }

  for (const item of leftOver) add([item], route.unsent?.has(item) ? 'new' : 'unknown');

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
      const thisLogin = (login = { clear: false });
      resolveUnconfirmed(thisLogin).catch((error: unknown) => {
        // So that the next `open` starts the check again.
        if (login === thisLogin && !login.clear) login = undefined;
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

/** Tracks messages that a room has not echoed yet, and whether they may be resent. */
import { t } from '../../model/l10n';
import type { OutboxItem } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import type { Discovery } from '../server/discovery';
import type { Rooms } from './rooms';
import type { RoomSession } from './session';

/** A message that a room has bounced or silently dropped this often is marked as failed. */
const MOST_FAILURES = 3;

interface Delivery {
  room: RoomSession;
  epoch: number;
  /** The message's echo is overdue, and that has not been handled yet. */
  isLate: boolean;
  cancelTimer?: () => void;
  isBounced: boolean;
  failures: number;
}

function stopWaiting(one: Delivery | undefined): void {
  if (!one) return;
  one.cancelTimer?.();
  one.isLate = false;
}

export class RoomDeliveries {
  /** By wire id, for as long as the message is in the outbox. */
  readonly #all = new Map<string, Delivery>();

  constructor(
    private readonly context: FeatureContext,
    private readonly rooms: Rooms,
    private readonly discovery: Discovery,
  ) {
    const { envelopes, connection } = context;
    envelopes.on('left', ({ conversation, wireId }) => {
      const room = rooms.get(conversation);
      if (!room) return;
      const before = this.#all.get(wireId);
      stopWaiting(before);
      const failures = before?.failures ?? 0;
      const one: Delivery = { room, epoch: room.epoch, isLate: false, isBounced: false, failures };
      this.#all.set(wireId, one);
      if (connection.isUp)
        one.cancelTimer = connection.deadline(connection.deadlineMs, () => (one.isLate = true));
      else one.isLate = true;
    });
    envelopes.on('stored', ({ settled }) => {
      for (const { wireId } of settled) {
        stopWaiting(this.#all.get(wireId));
        this.#all.delete(wireId);
      }
    });
    rooms.events.on('close', (address) => {
      for (const one of this.#all.values()) if (one.room.address === address) stopWaiting(one);
    });
  }

  /** The rooms with an overdue echo. */
  lateRooms(): Set<RoomSession> {
    return new Set(this.#late().map(([, { room }]) => room));
  }

  /**
   * Records a room's overdue echoes. Call the returned function once the room has answered a later ping:
   * it counts a failure for each echo that is still missing, and returns whether there was any.
   */
  noteLate(room: RoomSession): () => boolean {
    const late = this.#late().filter(([, one]) => one.room === room);
    return () => {
      const lost = late.filter(([id, one]) => this.#all.get(id) === one && one.isLate);
      for (const [id, one] of lost) {
        stopWaiting(one);
        this.countFailure(room, id, t('The room does not pass it on.'));
      }
      return lost.length > 0;
    };
  }

  /** False if no echo of this message was expected from the room. */
  bounced(room: RoomSession, id: string): boolean {
    const one = this.#all.get(id);
    if (one?.room !== room) return false;
    one.isBounced = true;
    stopWaiting(one);
    return true;
  }

  countFailure(room: RoomSession, id: string, failure: string | undefined): void {
    const one = this.#all.get(id);
    if (one && ++one.failures >= MOST_FAILURES) this.fail(room, id, failure);
  }

  fail({ address }: RoomSession, target: string, failure: string | undefined): void {
    this.context.accept(
      [],
      [{ kind: 'status', conversation: address, target, status: 'failed', failure }],
    );
  }

  /** Of messages that are missing from a room's history, returns those that it surely never delivered. */
  async surelyLost(items: OutboxItem[]): Promise<OutboxItem[]> {
    const isSure = ({ isForRoom, wireId }: OutboxItem): boolean =>
      !isForRoom || this.#all.get(wireId)?.isBounced === true;
    const room = this.rooms.get(items.find((item) => !isSure(item))?.conversation ?? '');
    if (!room) return items;
    const hasFullHistory = !(await this.#isGateway(room));
    // A replay only covers messages from before the join that caused it.
    const isCovered = ({ wireId, writtenAt }: OutboxItem): boolean =>
      room.info?.hasArchive
        ? room.isCaughtUp
        : this.#all.get(wireId)?.epoch !== room.epoch && room.replayed.since <= writtenAt;
    return items.filter((item) => isSure(item) || (hasFullHistory && isCovered(item)));
  }

  /** A gateway's history may lack messages that the other network got, or the ids to recognise them by. */
  async #isGateway({ info, jid }: RoomSession): Promise<boolean> {
    if (info?.isGateway) return true;
    try {
      const { identities } = await this.discovery.ask(Jid.fromWire(jid.domain) as Jid);
      return identities.some(({ category }) => category === 'gateway');
    } catch (error) {
      if (error instanceof StanzaError || this.context.connection.isUp) return true;
      throw error;
    }
  }

  #late(): [string, Delivery][] {
    return [...this.#all].filter(([, { isLate }]) => isLate);
  }
}

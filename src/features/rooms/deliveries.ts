/** What has left for a room and not come back, and whether it may go again. */
import { t } from '../../model/l10n';
import type { OutboxItem } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import type { Discovery } from '../server/discovery';
import type { Rooms } from './rooms';
import type { RoomSession } from './session';

/** A message that a room has bounced or swallowed this often is given up. */
const MOST_STRIKES = 3;

interface Delivery {
  room: RoomSession;
  stay: number;
  /** Its echo is late, and that has not been dealt with. */
  isLate: boolean;
  callOff?: () => void;
  isBounced: boolean;
  strikes: number;
}

function stopWaiting(one: Delivery | undefined): void {
  if (!one) return;
  one.callOff?.();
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
      const strikes = before?.strikes ?? 0;
      const one: Delivery = { room, stay: room.stay, isLate: false, isBounced: false, strikes };
      this.#all.set(wireId, one);
      if (connection.isUp)
        one.callOff = connection.deadline(connection.deadlineMs, () => (one.isLate = true));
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

  /** The rooms whose echo of something is late. */
  lateRooms(): Set<RoomSession> {
    return new Set(this.#late().map(([, { room }]) => room));
  }

  /**
   * Notes what is late in a room now. The function that it gives is for when the room has answered
   * since: it counts what has still not come back as swallowed, and says whether there was any.
   */
  noteLate(room: RoomSession): () => boolean {
    const late = this.#late().filter(([, one]) => one.room === room);
    return () => {
      const lost = late.filter(([id, one]) => this.#all.get(id) === one && one.isLate);
      for (const [id, one] of lost) {
        stopWaiting(one);
        this.strike(room, id, t('The room does not pass it on.'));
      }
      return lost.length > 0;
    };
  }

  /** False if the room owed no echo of it. */
  bounced(room: RoomSession, id: string): boolean {
    const one = this.#all.get(id);
    if (one?.room !== room) return false;
    one.isBounced = true;
    stopWaiting(one);
    return true;
  }

  strike(room: RoomSession, id: string, failure: string | undefined): void {
    const one = this.#all.get(id);
    if (one && ++one.strikes >= MOST_STRIKES) this.fail(room, id, failure);
  }

  fail({ address }: RoomSession, target: string, failure: string | undefined): void {
    this.context.accept(
      [],
      [{ kind: 'status', conversation: address, target, status: 'failed', failure }],
    );
  }

  /** For messages that a room's history does not show: those that it surely never passed on. */
  async surelyLost(items: OutboxItem[]): Promise<OutboxItem[]> {
    const isSure = ({ isForRoom, wireId }: OutboxItem): boolean =>
      !isForRoom || this.#all.get(wireId)?.isBounced === true;
    const room = this.rooms.get(items.find((item) => !isSure(item))?.conversation ?? '');
    if (!room) return items;
    const isTelling = !(await this.#isGateway(room));
    // A replay is from before the stay that it began.
    const isCovered = ({ wireId, writtenAt }: OutboxItem): boolean =>
      room.info?.hasArchive
        ? room.isCaughtUp
        : this.#all.get(wireId)?.stay !== room.stay && room.replayed.since <= writtenAt;
    return items.filter((item) => isSure(item) || (isTelling && isCovered(item)));
  }

  /** A gateway's history need not have what the other network got, nor the ids to know it by. */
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

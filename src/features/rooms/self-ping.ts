/** XEP-0410 MUC Self-Ping, version 1.1: detects that a room dropped the user or is unreachable, and rejoins. */
import { ping } from '../../connection/session';
import { HALT, PASS } from '../../handlers/dispatcher';
import { t } from '../../model/l10n';
import { isOutage, isTemporary, StanzaError } from '../../stanza/stanza-error';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import type { Discovery } from '../server/discovery';
import { quoted, reasonOf } from '../server/refusals';
import type { RoomDeliveries } from './deliveries';
import type { Rooms } from './rooms';
import type { RoomSession } from './session';

/** A room is pinged after this many times `deadlineMs` of silence: five minutes. */
const QUIET_DEADLINES = 15;

type Verdict = 'joined' | 'dropped' | 'unreachable' | 'silent';

export function selfPing(
  context: FeatureContext,
  rooms: Rooms,
  discovery: Discovery,
  deliveries: RoomDeliveries,
): void {
  const { connection, envelopes } = context;
  const dueAt = new WeakMap<RoomSession, number>();
  const heardAt = new WeakMap<RoomSession, number>();
  const asking = new WeakMap<RoomSession, Promise<Verdict>>();
  /** Since when stanzas to and from a room may have been lost. */
  const cutOff = new WeakMap<RoomSession, number>();
  const postpone = (room: RoomSession): void =>
    void dueAt.set(room, Date.now() + QUIET_DEADLINES * connection.deadlineMs);

  async function ask(room: RoomSession): Promise<Verdict> {
    const askedAt = Date.now();
    const error = await connection.requests.ask(ping(room.at().toString())).then(
      () => undefined,
      (failure: unknown) => failure,
    );
    if (!error) return 'joined';
    if (!(error instanceof StanzaError)) {
      if (!connection.isUp) return 'silent';
      // Either the ping was lost, maybe with other stanzas, or this is a gateway that answers no ping.
      if (!cutOff.has(room)) cutOff.set(room, askedAt);
      return (heardAt.get(room) ?? 0) > askedAt ? 'joined' : askIfThere(room);
    }
    if (isTemporary(error)) return 'unreachable';
    if (['service-unavailable', 'feature-not-implemented'].includes(error.condition))
      return 'joined';
    if (error.condition !== 'item-not-found') return 'dropped';
    // The nickname has just changed, or else the room itself is gone.
    return askIfThere(room);
  }

  function askIfThere(room: RoomSession): Promise<Verdict> {
    return discovery.ask(room.jid).then(
      () => 'joined',
      (failure: unknown) => {
        if (!(failure instanceof StanzaError)) return 'silent';
        return isTemporary(failure) ? 'unreachable' : 'dropped';
      },
    );
  }

  /** With `isSure`, later messages wait, so that they do not overtake those that must be resent. */
  function noteCutOff(room: RoomSession, isSure: boolean): void {
    const now = Date.now();
    const since = cutOff.get(room) ?? now;
    cutOff.set(room, since);
    dueAt.set(room, now + Math.min(now - since, connection.deadlineMs));
    if (isSure) room.pause();
  }

  function check(room: RoomSession): Promise<Verdict> {
    const { epoch } = room;
    const countLost = deliveries.noteLate(room);
    async function act(found: Verdict): Promise<Verdict> {
      // The room answers in order, so an echo that is not stored by then is not coming.
      await context.allStored().catch(() => undefined);
      asking.delete(room);
      if (room.epoch !== epoch || room.state !== 'joined') return found;
      if (found === 'unreachable' || found === 'silent') {
        noteCutOff(room, found === 'unreachable');
        return found;
      }
      postpone(room);
      const wasCutOff = cutOff.delete(room);
      if (found === 'dropped') {
        room.dropped();
        if (Date.now() >= (room.retryAt ?? 0)) rooms.rejoin(room);
      } else if (countLost() || wasCutOff) {
        room.catchUpAgain();
      }
      return found;
    }
    const verdict = asking.get(room) ?? ask(room).then(act);
    asking.set(room, verdict);
    return verdict;
  }

  connection.stanzas.before([], (stanza) => {
    const room = rooms.get(stanza.from?.bare.toString() ?? '');
    if (!room || stanza.isError) return;
    heardAt.set(room, Date.now());
    // Rejoining fetches whatever was lost.
    if (room.state !== 'joined') cutOff.delete(room);
    if (cutOff.has(room)) void check(room);
    else postpone(room);
  });

  // A message that bounced only because the user was dropped, or the room was unreachable, is resent.
  function handleBounce(room: RoomSession, target: string | undefined, error: StanzaError): void {
    if (room.state === 'joined' && isOutage(error)) {
      const text = t('The room cannot be reached, so what you write waits. {0}', reasonOf(error));
      if (room.isOpen) room.occupants.note({ kind: 'other', text });
      noteCutOff(room, true);
    }
    if (target === undefined) return;
    const wasPending = deliveries.bounced(room, target);
    const failure =
      error.condition === 'forbidden' && room.own?.role === 'visitor'
        ? t('Only those who have been given a voice may write here.') + quoted(error.text)
        : reasonOf(error);
    // A gateway may echo a message first, and only then learn that its network refuses it.
    if (!wasPending && !isOutage(error)) deliveries.fail(room, target, failure);
    if (room.state !== 'joined') return;
    // A gateway that is reachable, and yet reports an outage, may have delivered the message.
    const mayResend = isOutage(error) && !!room.info?.hasArchive && !room.info.isGateway;
    void check(room).then((verdict) => {
      if (!wasPending) return;
      if (verdict === 'joined' && !mayResend) deliveries.fail(room, target, failure);
      else if (verdict === 'joined' || verdict === 'dropped')
        deliveries.countFailure(room, target, failure);
    });
  }
  connection.stanzas.on(
    'message',
    [{ isError: true }],
    ({ from, id, error }) => {
      const room = rooms.get(from?.toString() ?? '');
      if (room && error) handleBounce(room, id, error);
      return PASS;
    },
    // Before `sendToRoom`, whose handler consumes the refusal of a reaction or a retraction.
    { priority: 2 },
  );
  // `handleBounce` decides the outcome, so features must not see a room's bounce or its archived copy.
  envelopes.on(
    'message',
    ({ message }) =>
      message.isError && rooms.get(message.from?.toString() ?? '') ? HALT : undefined,
    STAGES.address,
  );

  context.onTick(() => {
    const now = Date.now();
    for (const room of deliveries.lateRooms()) if (!cutOff.has(room)) void check(room);
    for (const room of rooms.all()) {
      if (now >= (room.retryAt ?? Infinity)) rooms.rejoin(room);
      else if (room.state === 'joined' && now >= (dueAt.get(room) ?? Infinity)) void check(room);
    }
  });
}

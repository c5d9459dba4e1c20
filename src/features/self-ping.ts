/** XEP-0410 MUC Self-Ping, version 1.1: noticing that a room has dropped the user, and going back. */
import { ping } from '../connection/session';
import { HALT, PASS } from '../handlers/dispatcher';
import { t } from '../model/l10n';
import { StanzaError } from '../stanza/stanza-error';
import type { Discovery } from './discovery';
import { STAGES } from './envelope';
import type { FeatureContext } from './feature';
import type { RoomSession } from './room-session';
import type { Rooms } from './rooms';

/** A room is asked after this many deadlines of silence: five minutes. */
const QUIET_DEADLINES = 15;

/** A message that a room has bounced or swallowed this often is given up. */
const MOST_STRIKES = 3;

type Verdict = 'joined' | 'dropped' | 'unknown';

export function selfPing(context: FeatureContext, rooms: Rooms, discovery: Discovery): void {
  const { connection, envelopes } = context;
  const dueAt = new WeakMap<RoomSession, number>();
  const asking = new WeakMap<RoomSession, Promise<Verdict>>();
  /** Messages that have left and not come back, by wire id. */
  const owed = new Map<string, { room: RoomSession; dueAt: number }>();
  const strikes = new Map<string, number>();
  /** Rooms whose server could not be reached when they were last asked. */
  const cutOff = new WeakSet<RoomSession>();
  const postpone = (room: RoomSession): void =>
    void dueAt.set(room, Date.now() + QUIET_DEADLINES * connection.deadlineMs);

  async function ask(room: RoomSession): Promise<Verdict> {
    const error = await connection.requests.ask(ping(room.at().toString())).then(
      () => undefined,
      (failure: unknown) => failure,
    );
    if (!error) return 'joined';
    if (!(error instanceof StanzaError) || error.condition.startsWith('remote-server'))
      return 'unknown';
    if (['service-unavailable', 'feature-not-implemented'].includes(error.condition))
      return 'joined';
    if (error.condition !== 'item-not-found') return 'dropped';
    // The nickname has just changed, or else the room itself is gone.
    return discovery.ask(room.jid).then(
      () => 'joined',
      (failure: unknown) => (failure instanceof StanzaError ? 'dropped' : 'unknown'),
    );
  }

  function fail({ address }: RoomSession, target: string, failure: string | undefined): void {
    strikes.delete(target);
    context.accept(
      [],
      [{ kind: 'status', conversation: address, target, status: 'failed', failure }],
    );
  }

  function strike(
    room: RoomSession,
    id: string,
    failure = t('The room does not pass it on.'),
  ): void {
    const count = (strikes.get(id) ?? 0) + 1;
    strikes.set(id, count);
    if (count === MOST_STRIKES) fail(room, id, failure);
  }

  function check(room: RoomSession): Promise<Verdict> {
    const { own } = room;
    const overdue = [...owed].filter(([, one]) => one.room === room && one.dueAt <= Date.now());
    function act(found: Verdict): Verdict {
      asking.delete(room);
      if (room.own !== own || room.state !== 'joined') return found;
      if (found === 'unknown') {
        cutOff.add(room);
        dueAt.set(room, Date.now() + connection.deadlineMs);
      } else if (found === 'dropped') {
        room.dropped();
        if (Date.now() >= (room.retryAt ?? 0)) rooms.rejoin(room);
      } else {
        // The room answers in order, so what was sent before the ping is not coming.
        const lost = overdue.filter(([id, one]) => owed.get(id) === one && owed.delete(id));
        for (const [id] of lost) strike(room, id);
        if (cutOff.delete(room) || lost.length > 0) room.catchUpAgain();
      }
      return found;
    }
    const verdict = asking.get(room) ?? ask(room).then(act);
    postpone(room);
    asking.set(room, verdict);
    return verdict;
  }

  connection.stanzas.before([], (stanza) => {
    const room = rooms.get(stanza.from?.bare.toString() ?? '');
    if (room && !stanza.isError) postpone(room);
  });

  envelopes.on('left', ({ conversation, wireId }) => {
    const room = rooms.get(conversation);
    if (room?.isOpen) owed.set(wireId, { room, dueAt: Date.now() + connection.deadlineMs });
  });
  envelopes.on('message', [{ direction: 'out' }], ({ ids }) => {
    for (const map of [owed, strikes]) map.delete(ids.originId ?? ids.id ?? '');
  });
  rooms.events.on('close', (address) => {
    for (const [id, { room }] of owed) if (room.address === address) owed.delete(id);
  });

  // A message that bounced only because the user was out goes again once they are back.
  connection.stanzas.on('message', [{ isError: true }], ({ from, id: target, error }) => {
    const room = rooms.get(from?.toString() ?? '');
    if (!room) return PASS;
    if (room.state !== 'joined' || target === undefined) return undefined;
    const failure =
      error?.condition === 'forbidden' && room.own?.role === 'visitor'
        ? t('Only those who have been given a voice may write here.')
        : error?.message.slice(0, 500);
    owed.delete(target);
    void check(room).then((verdict) => {
      if (verdict === 'joined') fail(room, target, failure);
      else if (verdict === 'dropped') strike(room, target, failure);
    });
    return undefined;
  });
  // So a copy of that bounce, in the account's archive, says nothing of how it ended.
  envelopes.on(
    'message',
    ({ message }) =>
      message.isError && rooms.get(message.from?.toString() ?? '') ? HALT : undefined,
    STAGES.address,
  );

  context.onTick(() => {
    const now = Date.now();
    for (const one of owed.values()) {
      if (now >= one.dueAt && !cutOff.has(one.room)) void check(one.room);
    }
    for (const room of rooms.all()) {
      if (now >= (room.retryAt ?? Infinity)) rooms.rejoin(room);
      else if (room.state === 'joined' && now >= (dueAt.get(room) ?? Infinity)) void check(room);
    }
  });
}

/** XEP-0410 MUC Self-Ping, version 1.1: noticing that a room has dropped the user, and going back. */
import { ping } from '../connection/session';
import { HALT, PASS } from '../handlers/dispatcher';
import { StanzaError } from '../stanza/stanza-error';
import type { Discovery } from './discovery';
import { STAGES } from './envelope';
import type { FeatureContext } from './feature';
import type { RoomSession } from './room-session';
import type { Rooms } from './rooms';

/** A room is asked after this many deadlines of silence: five minutes. */
const QUIET_DEADLINES = 15;

type Verdict = 'joined' | 'dropped' | 'unknown';

export function selfPing(context: FeatureContext, rooms: Rooms, discovery: Discovery): void {
  const { connection, envelopes } = context;
  const dueAt = new WeakMap<RoomSession, number>();
  const asking = new WeakMap<RoomSession, Promise<Verdict>>();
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

  function check(room: RoomSession): Promise<Verdict> {
    const { own } = room;
    const verdict =
      asking.get(room) ??
      ask(room).then((found) => {
        asking.delete(room);
        if (found === 'unknown') dueAt.set(room, Date.now() + connection.deadlineMs);
        if (found === 'dropped' && room.own === own && room.state === 'joined') {
          room.dropped();
          rooms.rejoin(room);
        }
        return found;
      });
    postpone(room);
    asking.set(room, verdict);
    return verdict;
  }

  connection.stanzas.before([], (stanza) => {
    const room = rooms.get(stanza.from?.bare.toString() ?? '');
    if (room && !stanza.isError) postpone(room);
  });

  // A message that is not reflected soon may have gone into a void.
  envelopes.on('leaving', ({ item }) => {
    const room = rooms.get(item.conversation);
    if (room)
      dueAt.set(room, Math.min(dueAt.get(room) ?? Infinity, Date.now() + connection.deadlineMs));
  });

  // A message that bounced only because the user was out goes again once they are back.
  connection.stanzas.on('message', [{ isError: true }], ({ from, id: target, error }) => {
    const room = rooms.get(from?.toString() ?? '');
    if (!room) return PASS;
    if (room.state !== 'joined' || target === undefined) return undefined;
    const failure =
      error?.condition === 'forbidden' && room.own?.role === 'visitor'
        ? 'Only those who have been given a voice may write here.'
        : error?.message.slice(0, 500);
    void check(room).then((verdict) => {
      if (verdict === 'unknown' && room.state === 'joined') room.dropped();
      if (verdict !== 'joined') return;
      context.accept(
        [],
        [{ kind: 'status', conversation: room.address, target, status: 'failed', failure }],
      );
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
    for (const room of rooms.all()) {
      if (now >= (room.retryAt ?? Infinity)) rooms.rejoin(room);
      else if (room.state === 'joined' && now >= (dueAt.get(room) ?? Infinity)) void check(room);
    }
  });
}

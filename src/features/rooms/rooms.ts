/** XEP-0045 Multi-User Chat, version 1.35: which rooms the user is in, on every device. */
import * as v from 'valibot';
import { Dispatcher } from '../../handlers/dispatcher';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { badInput, toProblem } from '../../model/problem';
import type { JoinOptions, NotifyLevel, Room, SavedRoom } from '../../model/rooms/room';
import { recall, remember } from '../../model/storage/memory';
import { Jid } from '../../stanza/addresses/jid';
import { readRoomLink, roomNickname } from '../../stanza/addresses/typed-address';
import { StanzaError } from '../../stanza/stanza-error';
import { child } from '../../stanza/xml/child';
import { editorOperation, maybe, maybeText, operation, text } from '../operation';
import type { Profiles } from '../people/profiles';
import type { FoldAddress } from '../server/address-folding';
import { refusalWarner } from '../server/refusals';
import type { Bookmark, Bookmarks } from './bookmarks';
import { ROOM_NS } from './info';
import { RoomSession, type Entry, type RoomServices } from './session';
import { acceptDefaults } from './settings';

/** XEP-0158 CAPTCHA Forms. */
const CAPTCHA_NS = 'urn:xmpp:captcha';
const PASSWORD_OPTION = v.object({ password: maybe(v.string()) });

export interface Rooms {
  /** `open` and `close` report whether messages can be sent to the room with that address. */
  events: Dispatcher<{ open: string; close: string }>;
  /** Any room that the user is or was in. */
  get(address: string): RoomSession | undefined;
  /** Throws unless the user is in the room. */
  joined(address: string): RoomSession;
  /** Like `joined`, for an address as it was typed. */
  joinedAt(address: string): Promise<RoomSession>;
  all(): RoomSession[];
  describe(): Room[];
  join(jid: Jid, options?: JoinOptions & Pick<Entry, 'create'>): Promise<void>;
  /** Joins a room again, if the user still wants to be in it. */
  rejoin(room: RoomSession): void;
  /** Registers a room from a backup. The bookmarks decide whether the user joins it. */
  adopt(saved: SavedRoom): void;
  setNotify(room: RoomSession, level: NotifyLevel): Promise<void>;
  setPinned(room: RoomSession, isPinned: boolean): Promise<void>;
  /** Logs that a room's earlier messages could not be fetched. A refusal is shown to the user once. */
  historyFailed(room: RoomSession, error: unknown): void;
}

export function createRooms(
  given: Pick<RoomServices, 'context' | 'discovery' | 'queries' | 'presences'>,
  bookmarks: Bookmarks,
  profiles: Profiles,
  foldAddress: FoldAddress,
) {
  const { context, presences } = given;
  const { connection, log } = context;
  const sessions = new Map<string, RoomSession>();
  /** Each room's last emitted and saved state, as JSON. A room never joined or bookmarked has no entry. */
  const kept = new Map<string, { emitted?: string; saved?: string }>();
  const events: Rooms['events'] = new Dispatcher();
  let isLoggedIn = false;
  context.advertise(ROOM_NS);

  const logFailure = (what: string, work: Promise<unknown>): void =>
    void work.catch((error: unknown) => log.warn(describeFault(what, error)));

  const warn = refusalWarner(context);
  /** A failed bookmark write does not affect this device, so only a refusal is shown to the user. */
  const warnIfRefused = (writing: Promise<unknown>, consequence: string): Promise<unknown> =>
    writing.catch((error: unknown) => {
      if (error instanceof StanzaError) warn(consequence, error);
      else log.warn(describeFault('Writing a bookmark', error));
    });

  const services: RoomServices = {
    ...given,
    onOpenChange: ({ address }, isOpen) =>
      void events.trigger(isOpen ? 'open' : 'close', address, { broadcast: true }),
    onDestroyed(room) {
      room.save({ isWanted: false });
      void warnIfRefused(
        bookmarks.remove(room.address),
        t('The bookmark of {0}, which has been closed, could not be removed.', room.address),
      );
    },
    onLateAnswer(room, entered) {
      const refused = (error: unknown): void => {
        const { code, message } = toProblem(error);
        // A room in the tree shows its own problem.
        if (!kept.has(room.address) && code !== 'offline') context.tell(message);
        forgetUnlessKept(room);
      };
      logFailure(
        'Joining late',
        entered.then(() => saveJoined(room), refused),
      );
    },
    onChange(room) {
      const last = kept.get(room.address);
      if (!last) return;
      const [emitted, saved] = [JSON.stringify(room.describe()), JSON.stringify(room.saved)];
      kept.set(room.address, { emitted, saved });
      if (emitted !== last.emitted) context.emit({ kind: 'room', room: room.describe() });
      if (saved !== last.saved) context.accept([], [remember(`room ${room.address}`, room.saved)]);
    },
  };

  function sessionFor(jid: Jid, saved?: SavedRoom): RoomSession {
    const address = jid.toString();
    const own = connection.jid;
    const nick = profiles.all.get(own.toString())?.nickname ?? own.local ?? 'me';
    const room =
      sessions.get(address) ??
      new RoomSession(jid, saved ?? { address, nick, isWanted: false }, services);
    sessions.set(address, room);
    return room;
  }

  function keep(room: RoomSession): void {
    if (!kept.has(room.address)) kept.set(room.address, {});
    services.onChange(room);
  }

  function rejoin(room: RoomSession): void {
    const { nick, isWanted, isPrivate, isPersistent, wasEntered } = room.saved;
    if (!isWanted || room.state !== 'out' || !isLoggedIn) return;
    // A private or persistent room that is gone was destroyed, and must not be recreated as a public one.
    const create = isPrivate || isPersistent || !wasEntered ? undefined : acceptDefaults(context);
    logFailure(
      `Joining ${JSON.stringify(room.address)}`,
      room.enter({ nick, password: room.password, create, mustBePrivate: isPrivate }),
    );
  }

  function applyBookmark(jid: Jid, bookmark: Bookmark | undefined): void {
    if (!bookmark && !sessions.has(jid.toString())) return;
    const room = sessionFor(jid);
    const { autojoin = false, name, nick, password, notify, isPinned } = bookmark ?? {};
    const hasChanged =
      autojoin !== room.saved.isWanted || (password ?? room.password) !== room.password;
    const isIn = room.state === 'joined' || (room.state === 'joining' && room.saved.isWanted);
    room.password = password ?? room.password;
    room.save({
      isWanted: autojoin,
      wasBookmarked: bookmark !== undefined,
      givenName: name,
      notify,
      isPinned,
    });
    if (nick !== undefined && room.state === 'out') room.save({ nick });
    keep(room);
    if (!autojoin && isIn) room.leave();
    else if (hasChanged) rejoin(room);
  }

  function bookmark(room: RoomSession): Promise<unknown> {
    const { saved, password, address } = room;
    const fields = { autojoin: saved.isWanted, nick: saved.nick, password };
    return warnIfRefused(
      bookmarks
        .change(address, fields)
        .then((isKept) => isKept && room.save({ wasBookmarked: true })),
      t('{0} could not be bookmarked, so your other devices will not join it.', address),
    );
  }

  async function saveJoined(room: RoomSession): Promise<void> {
    keep(room);
    await context.allStored();
    await bookmark(room);
  }

  function forgetUnlessKept(room: RoomSession): void {
    if (!kept.has(room.address) && !room.isAwaited) sessions.delete(room.address);
  }

  for (const saved of recall(context.stored.memory, 'room').values()) {
    const jid = Jid.fromWire(saved.address);
    if (jid) kept.set(sessionFor(jid, saved).address, { saved: JSON.stringify(saved) });
  }

  bookmarks.watch((changes, isWhole) => {
    for (const { address, jid, saved } of isWhole ? sessions.values() : []) {
      if (saved.wasBookmarked && !changes.has(address)) applyBookmark(jid, undefined);
    }
    for (const [address, one] of changes) {
      const jid = Jid.fromWire(address);
      if (jid?.local !== undefined && jid.isBare) applyBookmark(jid, one);
    }
  });

  connection.stanzas.on(
    'presence',
    [
      { type: ['available', 'unavailable', 'error'] },
      ({ from }) => sessions.has(from?.bare.toString() ?? ''),
    ],
    (presence) => sessions.get(presence.from?.bare.toString() ?? '')?.take(presence),
    { priority: 1 },
  );
  connection.stanzas.before([child('captcha', CAPTCHA_NS)], ({ from }) =>
    sessions.get(from?.bare.toString() ?? '')?.challenged(),
  );
  presences.onChange(() => sessions.forEach((room) => room.showStatus()));

  context.onOnline(() => {
    const isResumed = isLoggedIn;
    isLoggedIn = true;
    for (const room of sessions.values()) {
      if (room.isOpen) services.onOpenChange(room, true);
      if (isResumed && room.retryAt === undefined) continue;
      rejoin(room);
      if (room.saved.isWanted && !room.saved.wasBookmarked) void bookmark(room);
    }
  });
  context.onLogout(() => {
    isLoggedIn = false;
    for (const room of sessions.values()) {
      room.loggedOut();
      forgetUnlessKept(room);
    }
  });
  context.onDataLoss(() => {
    for (const room of sessions.values()) if (kept.has(room.address)) kept.set(room.address, {});
    return Promise.all([...sessions.values()].map((room) => room.synced()));
  });

  const shared: Rooms = {
    events,
    rejoin,
    get: (address) => sessions.get(address),
    all: () => [...sessions.values()],
    describe: () => [...kept.keys()].flatMap((address) => sessions.get(address)?.describe() ?? []),
    joinedAt: async (address) => shared.joined(await context.conversationWith(address)),
    joined(address) {
      const room = sessions.get(address);
      if (room?.state === 'joined') return room;
      throw badInput(t('You are not in {0}. Join it first.', address));
    },

    async join(jid, { nick: wanted, password, mustExist, create } = {}) {
      const given = wanted === undefined ? undefined : roomNickname(wanted);
      const room = sessionFor(jid);
      if (room.state === 'joining') await room.synced();
      const nick = given ?? room.saved.nick;
      try {
        if (room.state !== 'joined') {
          create ??= mustExist ? undefined : acceptDefaults(context);
          await room.enter({ nick, password: password ?? room.password, create });
        } else if (nick !== room.saved.nick) {
          await room.rename(nick);
        }
      } catch (error) {
        forgetUnlessKept(room);
        throw error;
      }
      await saveJoined(room);
    },

    historyFailed({ address }, error) {
      log.warn(describeFault("Fetching a room's past", error));
      if (error instanceof StanzaError)
        warn(t('{0} did not give its earlier messages.', address), error);
    },

    adopt(saved) {
      const jid = Jid.fromWire(saved.address);
      if (!jid || sessions.has(saved.address)) return;
      keep(sessionFor(jid, { ...saved, isWanted: false, wasBookmarked: undefined }));
    },

    async setNotify(room, notify) {
      await bookmarks.change(room.address, { notify, autojoin: room.saved.isWanted });
      room.save({ notify });
      await context.allStored();
    },

    async setPinned(room, isPinned) {
      await bookmarks.change(room.address, { isPinned, autojoin: room.saved.isWanted });
      room.save({ isPinned: isPinned || undefined });
      await context.allStored();
    },
  };

  /** Takes a room's address or a link to it, and returns the address. */
  async function enter(address: string, options: JoinOptions = {}): Promise<string> {
    const known = sessions.get(address);
    const { room, password } = known
      ? { room: known.jid, password: undefined }
      : readRoomLink(address);
    const jid = foldAddress(room);
    await shared.join(jid, { ...options, password: options.password ?? password });
    return jid.toString();
  }

  const operations = {
    /**
     * Resolves once in the room, which is created if it does not exist. It is rejoined from then on. In a
     * room that is joined already, it changes the nickname.
     */
    joinRoom: operation(
      {
        takes: [text('address'), maybeText('nick'), ['options', maybe(PASSWORD_OPTION)]],
        mayRepeat: true,
      },
      async (address: string, nick?: string, options?: { password?: string }) => {
        await enter(address, { nick, password: options?.password });
      },
    ),
    enterRoom: editorOperation({ mayRepeat: true }, enter),

    /** Leaves the room, on every device. */
    leaveRoom: operation({ takes: [text('address')], mayRepeat: true }, async (address: string) => {
      const conversation = await context.conversationWith(address);
      const room = sessions.get(conversation);
      if (!room) throw badInput(t('You are not in {0}.', conversation));
      await bookmarks.change(conversation, { autojoin: false });
      room.save({ isWanted: false });
      room.leave();
      await context.allStored();
    }),
  };
  return { ...shared, operations };
}

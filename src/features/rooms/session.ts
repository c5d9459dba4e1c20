import { backoffMs } from '../../connection/backoff';
import { offline } from '../../connection/session';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { badInput, NatterError, toProblem, type Problem } from '../../model/problem';
import type { Occupant, Room, SavedRoom } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { Presence } from '../../stanza/presence';
import { isTemporary, StanzaError } from '../../stanza/stanza-error';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import type { ArchiveQueries } from '../history/archive-query';
import type { Presences } from '../people/presence';
import type { Discovery } from '../server/discovery';
import { orRefusal } from '../server/refusals';
import { toRoomEnvelope } from './envelope';
import { RoomHistory } from './history';
import { isRoomService, readRoomInfo, ROOM_NS, type RoomInfo } from './info';
import { Occupants } from './occupants';
import { PendingJoin } from './pending-join';
import { readRoomPresence, removalError, STATUS, type RoomPresence } from './presence';
import { joinRefusal, renameRefusal, type ProbeResult } from './refusal';
import { Replayed } from './replay';

export interface RoomServices {
  context: FeatureContext;
  discovery: Discovery;
  queries: ArchiveQueries;
  presences: Presences;
  /** The result of `describe`, or the saved state, may have changed. */
  onChange(room: RoomSession): void;
  /** `isOpen`: whether messages can be sent to the room. */
  onOpenChange(room: RoomSession, isOpen: boolean): void;
  onDestroyed(room: RoomSession): void;
  /** The room has begun to answer a join that had timed out. */
  onLateAnswer(room: RoomSession, entered: Promise<void>): void;
}

export interface Entry {
  nick: string;
  password: string | undefined;
  /** Refuse a public room, since messages waiting in the outbox were written for members only. */
  mustBePrivate?: boolean;
  /** Configures the room if joining creates it. Without this, joining a room that does not exist fails. */
  create?: (room: RoomSession) => Promise<void>;
}

/** How many messages a room without an archive is asked to replay. */
const REPLAY = 50;
/** Being dropped sooner than this after joining counts as a failure, so that the backoff keeps growing. */
const STABLE_MS = 30_000;
/** After this many failures, a room's archive no longer holds up the outbox. */
const MOST_TRIES = 4;

/** The user's session in one room: joining it, tracking its occupants, and leaving or being removed. */
export class RoomSession {
  readonly address: string;
  readonly occupants: Occupants;
  readonly history: RoomHistory;
  state: Room['state'] = 'out';
  problem: Problem | undefined;
  info: RoomInfo | undefined;
  password: string | undefined;
  own: Occupant | undefined;
  ownId: string | undefined;
  /** Set until the room sends its subject, which ends the history that it replays. */
  replaying: 'old' | 'missed' | undefined;
  replayed = new Replayed();
  /** The room's archive was read to the end before `isOpen` last became true. */
  isCaughtUp = false;
  /** Messages can be sent to the room. */
  isOpen = false;
  /** When to rejoin, after a temporary failure. */
  retryAt: number | undefined;
  #isPaused = false;
  #failures = 0;
  #joinedAt = Infinity;
  #successor: string | undefined;
  #pendingJoin: PendingJoin | undefined;
  #found: ProbeResult | undefined;
  #unanswered: Entry | undefined;
  /** The nickname under which the room has said that the user will appear next. */
  #nextNick: string | undefined;
  /** Incremented whenever the user leaves or starts to join, so that a step can detect that it is stale. */
  #epoch = 0;
  #entering: Promise<unknown> = Promise.resolve();

  constructor(
    readonly jid: Jid,
    public saved: SavedRoom,
    private readonly services: RoomServices,
  ) {
    const { context, queries } = services;
    this.address = jid.toString();
    this.occupants = new Occupants(this.address, (occupantChanges) =>
      context.emit({ kind: 'occupants', ...occupantChanges }),
    );
    this.history = new RoomHistory(context, this.address, {
      name: `cursor ${this.address}`,
      query: queries(jid),
      wrap: (...result) => toRoomEnvelope(this, context.connection.jid, ...result),
    });
  }

  get epoch(): number {
    return this.#epoch;
  }

  describe(): Room {
    const { address, state, problem, saved, info } = this;
    const { role = 'none', affiliation = 'none' } = this.own ?? {};
    const isPrivate = saved.isPrivate ?? false;
    const isAdmin = affiliation === 'owner' || affiliation === 'admin';
    return {
      address,
      name: saved.givenName ?? saved.ownName ?? this.jid.local ?? address,
      nick: saved.nick,
      isWanted: saved.isWanted,
      state,
      problem,
      successor: this.#successor,
      subject: saved.subject,
      isPrivate,
      notify: saved.notify ?? (isPrivate ? 'always' : 'mentions'),
      ...(saved.isPinned && { isPinned: true }),
      role,
      affiliation,
      mayChangeSubject:
        role === 'moderator' || (role === 'participant' && !!info?.anyoneSetsSubject),
      mayInvite: state === 'joined' && (!isPrivate || isAdmin || !!info?.anyoneInvites),
      mayRemoveMessages: role === 'moderator' && info?.moderation !== undefined,
      hasOlder: this.history.hasOlder,
    };
  }

  /** An occupant's address. Servers allow nicknames that the strict rules do not. */
  at(nick: string = this.saved.nick): Jid {
    return Jid.fromWire(`${this.address}/${nick}`) ?? this.jid.withResource(nick);
  }

  save(fields: Partial<SavedRoom>): void {
    this.saved = { ...this.saved, ...fields };
    this.services.onChange(this);
  }

  /** Resolves once the user has joined. Catching up, and then sending the outbox, follow in the background. */
  enter(entry: Entry): Promise<void> {
    return this.#begin(entry, (epoch) => this.#enter(entry, epoch));
  }

  async rename(nick: string): Promise<void> {
    await this.#ask(nick, this.#presenceAs(nick)).catch((error: unknown) => {
      throw renameRefusal(error, this.jid, nick);
    });
  }

  /** The room has sent the user a CAPTCHA, and will answer the join once it is solved. */
  challenged(): void {
    if (!this.#pendingJoin || !this.#found) return;
    this.#found.hasCaptcha = true;
    this.#pendingJoin.challenged();
  }

  /** The user is in the room, or has sent it the presence that asks to be let in. */
  get hasKnocked(): boolean {
    return this.own !== undefined || this.#pendingJoin !== undefined;
  }

  /** A join has timed out, and the room may still answer it. */
  get isAwaited(): boolean {
    return this.#unanswered !== undefined;
  }

  /** Resolves when any join in progress has ended, and the room's newest messages are stored. */
  async synced(): Promise<void> {
    for (let seen; seen !== this.#entering;) await (seen = this.#entering);
    if (this.state === 'joined')
      await (this.info?.hasArchive ? this.history.catchUp() : this.history.finishWithoutArchive());
    this.services.onChange(this);
  }

  /** Fetches the next part of the room's past. Whether it has more is part of what `describe` gives. */
  fetchOlder(): Promise<void> {
    return this.history.fetchOlder().finally(() => this.services.onChange(this));
  }

  async refreshInfo(): Promise<void> {
    const info = await this.services.discovery.ask(this.jid);
    if (!isRoomService(info)) throw this.#notARoom();
    const wasPrivate = this.info?.isPrivate;
    const { name, isPrivate, isPersistent, isIrc } = (this.info = readRoomInfo(info));
    this.save({ ownName: name, isPrivate, isPersistent, isIrc: isIrc || undefined });
    if (this.#hasStatusText && isPrivate !== wasPrivate) this.showStatus();
  }

  showStatus(): void {
    if (this.state === 'joined')
      this.services.context.connection.send(this.#presenceAs(this.saved.nick));
  }

  leave(): void {
    const { connection } = this.services.context;
    if ((this.state !== 'out' || this.isAwaited) && connection.isUp) {
      connection.send(Presence.create({ to: this.at(), type: 'unavailable' }));
    }
    this.#markLeft(undefined);
  }

  /** The user is no longer in the room, though nobody removed them on purpose. Schedules a rejoin. */
  dropped(): void {
    if (Date.now() - this.#joinedAt >= STABLE_MS) this.#failures = 0;
    this.#markLeft(undefined);
    this.retryAt = Date.now() + (this.#failures > 0 ? backoffMs(this.#failures) : 0);
    this.#failures++;
  }

  /** The user's own login has ended, which does not count as a failure of the room. */
  loggedOut(): void {
    this.#failures = 0;
    this.#unanswered = undefined;
    if (this.state !== 'out') this.#markLeft(undefined);
  }

  /** Messages wait until `catchUpAgain`. */
  pause(): void {
    if (!this.isOpen) return;
    this.#isPaused = true;
    this.services.onOpenChange(this, (this.isOpen = false));
  }

  /** Stanzas to and from the room may have been lost on the way, though the user is still in it. */
  catchUpAgain(): void {
    this.pause();
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.#entering = this.#open(this.#epoch).catch(() => undefined);
  }

  take(stanza: Presence): void {
    const nick = stanza.from?.resource;
    const late = this.#unanswered;
    if (late && (stanza.error ?? (nick !== undefined && stanza.type === 'available'))) {
      const entered = this.#begin(late, (epoch) => this.#join(late, epoch));
      this.services.onLateAnswer(this, entered);
    }
    if (stanza.error) return this.#refused(stanza.error);
    if (nick === undefined || this.state === 'out') return;
    const presence = readRoomPresence(stanza, nick);
    const isOwn = this.#isOwn(presence);
    // An unavailable presence from before this join may arrive late.
    if (isOwn && !presence.isThere && !this.own) return;
    this.occupants.take(presence, this.own !== undefined);
    if (isOwn) this.#nextNick = presence.newNick;
    if (!isOwn || presence.newNick !== undefined) return;

    if (presence.isThere) {
      this.own = presence.occupant;
      this.ownId = presence.occupantId;
      this.save({ nick });
      this.#pendingJoin?.resolve(presence);
      return;
    }
    const why = removalError(presence, this.address);
    this.#successor = presence.destroyed?.successor;
    if (why) this.#markLeft(toProblem(why));
    else this.dropped();
    if (presence.destroyed) this.services.onDestroyed(this);
  }

  /** Some rooms, and most gateways, omit the status code (110) that marks the user's own presence. */
  #isOwn({ occupant, device, codes, isThere, destroyed }: RoomPresence): boolean {
    const { nick, address } = occupant;
    if (codes.includes(STATUS.own) || destroyed || nick === this.#nextNick) return true;
    if (nick === this.own?.nick) return !this.#pendingJoin || !isThere;
    // A nickname that the user asks to change to may be someone else's.
    if (!this.#pendingJoin || (this.own && this.occupants.get(nick))) return false;
    const { jid, resource } = this.services.context.connection;
    if (codes.includes(STATUS.created) || codes.includes(STATUS.assigned)) return true;
    if (!this.own && device?.equals(`${jid.toString()}/${resource ?? ''}`)) return true;
    // A gateway shows the user under an address that it has made up.
    const isOther =
      address !== undefined && !jid.equals(address) && device?.domain !== this.jid.domain;
    return this.#pendingJoin.isFor(nick) && !isOther;
  }

  #refused(error: StanzaError): void {
    if (this.#pendingJoin) return this.#pendingJoin.reject(error);
    if (this.state !== 'joined') return;
    const text = t('The room did not take your status. {0}', error.message.slice(0, 300));
    this.occupants.note({ kind: 'other', text });
  }

  #begin(entry: Entry, join: (epoch: number) => Promise<void>): Promise<void> {
    this.#markLeft(this.problem);
    const epoch = this.#epoch;
    this.state = 'joining';
    this.services.onChange(this);
    const entered = join(epoch).catch((error: unknown) => {
      const refusal = joinRefusal(error, {
        room: this.jid,
        home: this.services.context.connection.jid.domain,
        nick: entry.nick,
        hadPassword: entry.password !== undefined,
        found: this.#found,
      });
      if (epoch !== this.#epoch) throw refusal;
      const problem = toProblem(refusal);
      const isUnanswered = problem.code === 'timeout' && this.#found && !this.own;
      this.#failed(problem);
      if (isUnanswered) this.#unanswered = entry;
      throw refusal;
    });
    this.#entering = entered.then(() => this.#open(epoch)).catch(() => undefined);
    return entered;
  }

  async #enter(entry: Entry, epoch: number): Promise<void> {
    const { nick, password, create, mustBePrivate } = entry;
    this.#found = undefined;
    const found = await this.#probe();
    this.#throwIfStale(epoch);
    this.#found = found;
    if (!found.exists && !create)
      throw new NatterError('no-room', t('There is no room {0}.', this.address));

    if (mustBePrivate && this.info?.isPrivate === false) {
      this.save({ isPrivate: true });
      throw new NatterError(
        'room-refused',
        t(
          '{0} was for members only, and is now open to anyone. Join again if you still want to.',
          this.address,
        ),
      );
    }

    const history = xml('history', { maxstanzas: String(this.info?.hasArchive ? 0 : REPLAY) });
    const x = xml(
      'x',
      { xmlns: ROOM_NS },
      password !== undefined && xml('password', {}, password),
      history,
    );
    await this.#join(entry, epoch, this.#presenceAs(nick).append(x));
  }

  async #join(
    { nick, password, create }: Entry,
    epoch: number,
    presence?: Presence,
  ): Promise<void> {
    this.replaying = this.saved.wasEntered ? 'missed' : 'old';
    const { codes } = await this.#ask(nick, presence);
    if (!this.#found?.exists || codes.includes(STATUS.created)) {
      try {
        if (this.own?.affiliation === 'owner') await create?.(this);
        await this.refreshInfo();
      } catch (error) {
        if (epoch === this.#epoch) this.leave();
        throw error;
      }
    }
    this.#throwIfStale(epoch);
    this.state = 'joined';
    this.password = password;
    this.problem = this.#successor = undefined;
    this.#joinedAt = Date.now();
    this.save({ isWanted: true, wasEntered: true });
    // A new room became private only after it had the user's presence.
    if (!this.#found?.exists && this.info?.isPrivate && this.#hasStatusText) this.showStatus();
  }

  async #probe(): Promise<ProbeResult> {
    this.info = undefined;
    try {
      await this.refreshInfo();
      return { exists: true };
    } catch (error) {
      if (!(error instanceof StanzaError) || error.condition.startsWith('remote-server'))
        throw error;
      // Any other refusal is repeated on joining, where its meaning is clearer.
      const exists = error.condition !== 'item-not-found';
      const host = await orRefusal(
        this.services.discovery.ask(Jid.fromWire(this.jid.domain) as Jid),
      );
      if (host instanceof StanzaError) return { exists, refusal: error, serviceRefusal: host };
      // Joining anything but a room would show the user's presence to a stranger, and get no answer.
      if (!isRoomService(host)) throw this.#notARoom();
      return { exists, refusal: error };
    }
  }

  /** Catches up before sending is allowed: an earlier message may be in the history, and must not be resent. */
  async #open(epoch: number): Promise<void> {
    const { context } = this.services;
    this.isCaughtUp = false;
    try {
      // Without an archive, any answer shows that the replay before it has arrived.
      await (this.info?.hasArchive ? this.history.catchUp() : this.refreshInfo());
      if (!this.info?.hasArchive) await this.history.finishWithoutArchive();
      this.isCaughtUp = true;
    } catch (error) {
      context.log.warn(
        describeFault(`Fetching the history of ${JSON.stringify(this.address)}`, error),
      );
      this.#throwIfStale(epoch);
      const mayRetry = !(error instanceof StanzaError) || isTemporary(error);
      if (mayRetry && this.#failures < MOST_TRIES) {
        // However long the failure took, it must not reset the backoff.
        this.#joinedAt = Infinity;
        return this.dropped();
      }
      context.tell(
        t(
          'What you missed in {0} could not be fetched. {1}',
          this.address,
          toProblem(error).message,
        ),
      );
    }
    await context.allStored();
    this.#throwIfStale(epoch);
    this.services.onOpenChange(this, (this.isOpen = true));
    this.services.onChange(this);
  }

  get #hasStatusText(): boolean {
    return this.services.presences.ownStatus().text !== undefined;
  }

  #notARoom(): NatterError {
    return badInput(t('{0} is not a room.', this.address));
  }

  #throwIfStale(epoch: number): void {
    if (epoch !== this.#epoch) throw offline();
  }

  /** The status text is for contacts and teammates, not for whoever walks into a public room. */
  #presenceAs(nick: string): Presence {
    const presence = this.services.presences.current({ withText: this.info?.isPrivate === true });
    presence.to = this.at(nick);
    return presence;
  }

  /** Resolves with the user's own presence, once the room has sent it. */
  async #ask(nick: string, presence?: Presence): Promise<RoomPresence> {
    const pendingJoin = new PendingJoin(
      this.services.context.connection,
      this.address,
      nick,
      presence,
    );
    this.#pendingJoin = pendingJoin;
    try {
      return await pendingJoin.answer;
    } finally {
      if (this.#pendingJoin === pendingJoin) this.#pendingJoin = undefined;
    }
  }

  #failed(problem: Problem): void {
    this.#markLeft(problem);
    if (['unreachable', 'timeout', 'offline', 'connection-lost'].includes(problem.code)) {
      this.retryAt = Date.now() + backoffMs(++this.#failures);
    }
  }

  #markLeft(problem: Problem | undefined): void {
    this.#epoch++;
    this.#pendingJoin?.reject(problem ? NatterError.from(problem) : offline());
    this.state = 'out';
    this.#joinedAt = Infinity;
    this.#isPaused = false;
    this.replayed = new Replayed();
    this.problem = problem;
    this.own = this.retryAt = this.#pendingJoin = this.#unanswered = this.#nextNick = undefined;
    this.occupants.clear();
    this.services.onOpenChange(this, (this.isOpen = false));
    this.services.onChange(this);
  }
}

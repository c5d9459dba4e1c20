import { randomBytes } from 'node:crypto';
import type { ConnectionState, LoginSettings } from '../model/connection';
import { LIMITS } from '../model/limits';
import { describeFault, type Log } from '../model/log';
import { NatterError, toProblem, type ProblemCode } from '../model/problem';
import { xml } from '../stanza/element';
import { Iq } from '../stanza/iq';
import type { Jid } from '../stanza/jid';
import { StanzaRouter } from '../stanza/router';
import type { Stanza } from '../stanza/stanza';
import { backoffMs } from './backoff';
import { SYSTEM_NETWORK, type Network } from './dialler';
import { reach } from './reach';
import { unlessRefused } from './refusal';
import { Requests } from './requests';
import { Session, toWire } from './session';

export interface ConnectionOptions {
  jid: Jid;
  log: Log;
  /** Runs after each login. The connection counts as online once it has finished. */
  setUp: () => Promise<void>;
  /** Resolves when all that was received so far is on disk, and rejects if it is not. */
  stored: () => Promise<void>;
  onState: (state: ConnectionState) => void;
  network?: Network;
  /** How long one step of signing in, or one request, may take. */
  deadlineMs?: number;
  backoff?: (failures: number) => number;
}

/** Trying again may mend these. Any other problem needs the user. */
const PASSING: ProblemCode[] = [
  'connection-lost',
  'policy',
  'unreachable',
  'timeout',
  'unknown-domain',
];

/** A connection that dies sooner counts as a failed attempt, so that the pauses keep growing. */
const STEADY_MS = 30_000;

/** One safe stream to the account's server, made again whenever it breaks. */
export class Connection {
  readonly stanzas: StanzaRouter;
  readonly requests: Requests;
  state: ConnectionState = { status: 'offline' };

  /** The same for every reconnect, so that the server drops what is left of the last one. */
  readonly #fullJid: Jid;
  readonly #deadlineMs: number;
  #session: Session | undefined;
  #attempt: { done: Promise<void>; controller: AbortController } | undefined;
  #retry: NodeJS.Timeout | undefined;
  #keepTrying = false;
  #failures = 0;
  #maxStanzaBytes: number = LIMITS.outgoingStanzaBytes;

  constructor(private readonly options: ConnectionOptions) {
    const { jid, log, deadlineMs = 20_000 } = options;
    this.#fullJid = jid.withResource(`natter.${randomBytes(6).toString('base64url')}`);
    this.#deadlineMs = deadlineMs;
    this.stanzas = new StanzaRouter((error) => log.warn(describeFault('A stanza handler', error)));
    this.requests = new Requests(this.stanzas, () => this.#online(), log, deadlineMs);
  }

  /** The account's bare address, as the server writes it. */
  get jid(): Jid {
    return (this.#session?.jid ?? this.#fullJid).bare;
  }

  /**
   * Resolves when online, or rejects with why this attempt failed. Once it has been online, or with
   * `keepTrying`, it tries again by itself after any failure that may pass.
   */
  connect(settings: LoginSettings, keepTrying = false): Promise<void> {
    this.#keepTrying ||= keepTrying;
    if (this.#attempt) return this.#attempt.done;
    if (this.#session) return Promise.resolve();

    clearTimeout(this.#retry);
    const controller = new AbortController();
    const done = this.#try(settings, controller.signal).then(
      () => {
        this.#attempt = undefined;
        this.#keepTrying = true;
        this.#watch(settings);
      },
      (error: unknown) => {
        this.#attempt = undefined;
        this.#failed(error, settings);
        throw error;
      },
    );
    this.#attempt = { done, controller };
    this.#setState({ ...this.state, status: 'connecting' });
    return done;
  }

  /** Ends the connection and stops trying. A reason is shown as the state's problem. */
  async disconnect(reason?: NatterError): Promise<void> {
    const why = reason ?? new NatterError('closed', 'The connection was closed.');
    const attempt = this.#attempt;
    this.#keepTrying = false;
    this.#failures = 0;
    clearTimeout(this.#retry);
    attempt?.controller.abort(why);
    const session = this.#session;
    await session?.close(why);
    await attempt?.done.catch(() => undefined);
    await session?.ended;
    if (this.#session === session) this.#session = undefined;
    if (this.#attempt ?? this.#session) return;
    this.#setState(
      reason ? { status: 'offline', problem: toProblem(reason) } : { status: 'offline' },
    );
  }

  /** Throws while offline, and for a stanza that the server would refuse for its size. */
  send(stanza: Stanza): void {
    this.#online().send(stanza);
  }

  /** Sends, and resolves when the server has confirmed it. Rejects if the link breaks first. */
  async deliver(stanza: Stanza): Promise<void> {
    const session = this.#online();
    if (session.hasAcks) {
      await session.whileOpen<undefined>((resolve) =>
        session.send(stanza, () => resolve(undefined)),
      );
      return;
    }
    session.send(stanza);
    // A server handles stanzas in order, so any answer to this one confirms the one before.
    await unlessRefused(
      this.requests.ask(Iq.get(xml('ping', { xmlns: 'urn:xmpp:ping' }), this.jid.domain)),
    );
  }

  /** Whether the server offered this stream feature at the present login. */
  offers(name: string, namespace: string): boolean {
    return this.#session?.features.getChild(name, namespace) !== undefined;
  }

  /** Throws if the stanza is over the limit that the server stated last. */
  checkSize(stanza: Stanza): void {
    toWire(stanza, this.#maxStanzaBytes);
  }

  #online(): Session {
    if (this.#session) return this.#session;
    throw new NatterError('offline', 'Natter is offline. Try again when it has connected.');
  }

  async #try(settings: LoginSettings, signal: AbortSignal): Promise<void> {
    const { log, stored, setUp, network = SYSTEM_NETWORK } = this.options;
    const deadlineMs = this.#deadlineMs;
    const login = await reach(this.#fullJid, settings, { network, deadlineMs, log, signal });
    const isClaimed = this.requests.isClaimed;
    const session = new Session(login, { stanzas: this.stanzas, log, stored, isClaimed });
    try {
      signal.throwIfAborted();
      this.#session = session;
      this.#maxStanzaBytes = session.maxStanzaBytes;
      session.start();
      await setUp();
      signal.throwIfAborted();
    } catch (error) {
      this.#session = undefined;
      session.destroy(NatterError.from(toProblem(error)));
      throw error;
    }
  }

  #watch(settings: LoginSettings): void {
    const since = Date.now();
    void this.#session?.ended.then((reason) => {
      this.#session = undefined;
      if (Date.now() - since >= STEADY_MS) this.#failures = 0;
      this.#failed(reason, settings);
    });
    this.options.log.info(`Online as ${this.jid.toString()}.`);
    this.#setState({ status: 'online' });
  }

  #failed(error: unknown, settings: LoginSettings): void {
    const problem = toProblem(error);
    if (problem.code === 'closed') return;
    this.options.log.warn(problem.message);
    if (!this.#keepTrying || !PASSING.includes(problem.code)) {
      this.#setState({ status: 'offline', problem });
      return;
    }
    const pause = (this.options.backoff ?? backoffMs)(++this.#failures);
    this.#retry = setTimeout(() => void this.connect(settings).catch(() => undefined), pause);
    this.#setState({ status: 'waiting', problem });
  }

  #setState(state: ConnectionState): void {
    this.state = state;
    this.options.onState(state);
  }
}

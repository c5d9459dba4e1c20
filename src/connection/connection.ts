import { setImmediate } from 'node:timers/promises';
import { t } from '../model/l10n';
import { LIMITS } from '../model/limits';
import { describeFault, type Log } from '../model/log';
import { badInput, NatterError, toProblem, type ProblemCode } from '../model/problem';
import type { ConnectionState, LoginSettings } from '../model/sign-in/connection';
import { Jid } from '../stanza/addresses/jid';
import { StanzaRouter } from '../stanza/router';
import type { Stanza } from '../stanza/stanza';
import type { Element } from '../stanza/xml/element';
import { backoffMs } from './backoff';
import { makeDialler, SYSTEM_NETWORK, type Dialler, type Network } from './network/dialler';
import { tryParseEndpoint } from './network/endpoints';
import { unlessRefused } from './refusal';
import { Requests } from './requests';
import { offline, ping, Session, toWire } from './session';
import { FallbackFailure, connectAndSignIn, withServer } from './sign-in/attempt';
import { Authenticator, type AuthenticatorOptions } from './sign-in/authenticator';
import { invalidate } from './sign-in/login';
import { credentials, explainUnchanged } from './sign-in/registration';

export interface ConnectionOptions extends AuthenticatorOptions {
  /** The resource must stay the same, so that the server drops what is left of the last login. */
  jid: Jid;
  log: Log;
  /** Runs after each new login, but not after a resumed one. The state is `online` only once it resolves. */
  setUp: () => Promise<void>;
  /** Runs when a login has ended for good. */
  tearDown: () => void;
  /** Resolves when all that was received so far is on disk, and rejects if it is not. */
  stored: () => Promise<void>;
  onState: (state: ConnectionState) => void;
  /** Runs several times per `deadlineMs` while there is a stream. */
  onTick?: () => void;
  network?: Network;
  /** The timeout for a step of signing in, a request or a keepalive probe. */
  deadlineMs?: number;
  backoff?: (failures: number) => number;
}

/** A retry may fix these problems. Any other needs the user. */
const RETRYABLE: ProblemCode[] = [
  'connection-lost',
  'policy',
  'unreachable',
  'timeout',
  'unknown-domain',
  'storage',
];

/** After these problems the server still has the session, and queues what arrives for it. */
const RESUMABLE: ProblemCode[] = ['connection-lost', 'storage'];

/** A connection that dies sooner counts as a failed attempt, so that the backoff keeps growing. */
const STABLE_MS = 30_000;

/** A busy server may still complete an attempt that failed this way, and let it replace a later login. */
const UNFINISHED: ProblemCode[] = ['connection-lost', 'timeout'];
/** A cap, so that two real clients with the same resource soon stop replacing each other. */
const MOST_UNFINISHED = 3;

/** How long signing out waits for the server to invalidate a token. */
const INVALIDATION_MS = 5000;

/** One secure stream to the account's server, reconnected whenever it breaks. */
export class Connection {
  readonly stanzas: StanzaRouter;
  readonly requests: Requests;
  state: ConnectionState = { status: 'offline' };

  readonly deadlineMs: number;
  readonly #authenticator: Authenticator;
  /** The session outlives a broken link for as long as the server may resume it. */
  #session: Session | undefined;
  #attempt: { done: Promise<void>; controller: AbortController } | undefined;
  #retry: NodeJS.Timeout | undefined;
  /** The settings of the last attempt. */
  #settings: LoginSettings | undefined;
  #keepTrying = false;
  #failures = 0;
  /** Failed attempts that may still cause a `conflict` error. Each allows one reconnect after that error. */
  #unfinished = 0;
  #maxStanzaBytes: number = LIMITS.outgoingStanzaBytes;

  constructor(private readonly options: ConnectionOptions) {
    const { log, deadlineMs = 20_000 } = options;
    this.deadlineMs = deadlineMs;
    this.#authenticator = new Authenticator(options);
    this.stanzas = new StanzaRouter((error) => log.warn(describeFault('A stanza handler', error)));
    this.requests = new Requests(this.stanzas, () => this.#online(), log, deadlineMs);
  }

  /** The account's bare address: the server's, unless that is only another spelling. */
  get jid(): Jid {
    return (this.#session?.login.jid ?? this.options.jid).bare;
  }

  get resource(): string | undefined {
    return (this.#session?.login.jid ?? this.options.jid).resource;
  }

  /**
   * Resolves when online, or rejects with the reason that this attempt failed. After having been
   * online, or with `keepTrying`, the connection retries by itself after any temporary failure.
   */
  connect(settings: LoginSettings, keepTrying = false): Promise<void> {
    this.#keepTrying ||= keepTrying;
    if (this.#attempt) return this.#attempt.done;
    if (this.state.status === 'online') return Promise.resolve();

    clearTimeout(this.#retry);
    this.#settings = { ...settings, register: false, checkPassword: false };
    const controller = new AbortController();
    const done = this.#try(settings, controller.signal).then(
      () => {
        this.#attempt = undefined;
        this.#keepTrying = true;
        this.#watch();
      },
      (error: unknown) => {
        this.#attempt = undefined;
        if (UNFINISHED.includes(toProblem(error).code))
          this.#unfinished = Math.min(this.#unfinished + 1, MOST_UNFINISHED);
        this.#failed(error);
        throw error;
      },
    );
    this.#attempt = { done, controller };
    this.#setState({ ...this.state, status: 'connecting' });
    return done;
  }

  /** Breaks the link, to try again after a pause. */
  interrupt(reason: NatterError): void {
    this.#session?.login.stream.destroy(reason);
  }

  /** Ends the connection and stops trying. */
  async disconnect(): Promise<void> {
    const why = new NatterError('closed', t('The connection was closed.'));
    const attempt = this.#attempt;
    this.#keepTrying = false;
    this.#failures = 0;
    clearTimeout(this.#retry);
    attempt?.controller.abort(why);
    const session = this.#session;
    await session?.close(why);
    await attempt?.done.catch(() => undefined);
    if (this.#session === session) this.#end(why);
    if (this.#attempt ?? this.#session) return;
    this.#setState({ status: 'offline' });
  }

  /** Writes an element that is not a stanza, and probes the link. Throws while offline. */
  signal(element: Element): void {
    const session = this.#online();
    session.login.stream.write(element);
    // At `<inactive/>` Prosody holds back what it was about to write, acks too, until it must answer again.
    session.probe();
  }

  /** Throws while offline, and for a stanza that the server would refuse for its size. */
  send(stanza: Stanza): void {
    this.#online().send(stanza);
  }

  /**
   * Sends, and resolves when the server has confirmed the stanza. Rejects if the login ends first. A
   * resumed stream does not resend it once the signal aborts, nor ever with `atMostOnce`, where the
   * call rejects instead: ejabberd may still handle stanzas that it did not count on resuming.
   */
  async deliver(stanza: Stanza, signal?: AbortSignal, atMostOnce = false): Promise<void> {
    const session = this.#online();
    if (session.login.acks) {
      await session.whileOpen<undefined>((resolve, reject) => {
        signal?.addEventListener('abort', () => reject(signal.reason as Error));
        const rejectUnconfirmed = (): void =>
          reject(new NatterError('connection-lost', t('It may not have arrived.')));
        session.send(stanza, {
          confirm: () => resolve(undefined),
          onUnconfirmed: atMostOnce ? rejectUnconfirmed : undefined,
          signal,
        });
      });
      return;
    }
    session.send(stanza);
    // A server handles stanzas in order, so any answer to the ping confirms the stanza before it. If no
    // answer comes, the keepalive ends the link before this timeout.
    await unlessRefused(this.requests.ask(ping(this.jid.domain), 100 * this.deadlineMs));
  }

  /** Starts a timeout once the server has read all that was sent so far. Returns a function that cancels it. */
  deadline(ms: number, onTimeout: () => void): () => void {
    return this.#online().backlog.deadline(ms, onTimeout);
  }

  /** Changes the password on the server (XEP-0077), and uses it for later logins. */
  async changePassword(password: string): Promise<void> {
    if (password === '') throw badInput(t('The password is empty.'));
    // ejabberd would keep accepting the token that was issued for the old password.
    if (this.isUp) await this.dropToken();
    const request = credentials(this.jid, password);
    await this.requests.set(request, Jid.fromWire(this.jid.domain)).catch((error: unknown) => {
      throw explainUnchanged(error, this.jid);
    });
    this.#settings = { ...this.#settings, password };
  }

  /** Forgets the sign-in token and, if the server can be reached, invalidates it there. Never rejects. */
  async dropToken(): Promise<void> {
    const authenticator = this.#authenticator;
    const tokens = authenticator.tokens.drop();
    if (tokens.length === 0 || !this.#settings) return;
    const { jid, log, network = SYSTEM_NETWORK } = this.options;
    const controller = new AbortController();
    const late = new NatterError('closed', t('{0} did not answer in time.', jid.domain));
    const timer = setTimeout(() => controller.abort(late), INVALIDATION_MS);
    const options = { network, deadlineMs: this.deadlineMs, log, signal: controller.signal };
    await withServer(jid, this.#settings, options, async (dial) => {
      for (const token of tokens)
        await dial((stream, dialler) => invalidate(stream, { jid, authenticator }, token, dialler));
    }).catch((error: unknown) =>
      log.warn(`The server may still take the sign-in token: ${toProblem(error).message}`),
    );
    clearTimeout(timer);
  }

  /** A dialler for other sockets, with the same trust and proxy. `hosts` are the account's server's names. */
  async dialler(signal: AbortSignal): Promise<{ dialler: Dialler; hosts: string[] }> {
    const settings = this.#settings;
    if (!settings) throw offline();
    const { network = SYSTEM_NETWORK } = this.options;
    const named =
      settings.server === undefined ? undefined : tryParseEndpoint(settings.server)?.host;
    return {
      dialler: await makeDialler(network, settings, signal, this.deadlineMs),
      hosts: [this.jid.asciiDomain, named ?? []].flat(),
    };
  }

  /** Whether a stanza can be sent now. */
  get isUp(): boolean {
    return this.#session?.isUp ?? false;
  }

  /** Whether the server offered this stream feature at the present login. */
  offers(name: string, namespace: string): boolean {
    return this.#session?.login.features.getChild(name, namespace) !== undefined;
  }

  /** Throws if the stanza is over the limit that the server stated last. */
  checkSize(stanza: Stanza): void {
    toWire(stanza, this.#maxStanzaBytes);
  }

  #online(): Session {
    if (this.#session) return this.#session;
    throw offline();
  }

  async #try(settings: LoginSettings, signal: AbortSignal): Promise<void> {
    const { jid, log, stored, setUp, onTick, network = SYSTEM_NETWORK } = this.options;
    // While nothing can be stored, it is better that the server keeps what arrives.
    await stored();
    const previous = this.#session;
    const authenticator = this.#authenticator;
    const request = { ...settings, jid, authenticator, stored, previous: previous?.login };
    const login = await connectAndSignIn(request, settings, {
      network,
      deadlineMs: this.deadlineMs,
      log,
      signal,
    });
    const isResumed = previous !== undefined && login.acks === previous.login.acks;
    if (!isResumed) {
      this.#end(previous?.login.stream.reason ?? offline());
      // Lets callers that were waiting on the old login see it end before the new one begins.
      await setImmediate();
    }

    const { isClaimed } = this.requests;
    const session = isResumed
      ? previous
      : new Session(login, { stanzas: this.stanzas, log, stored, isClaimed, onTick });
    this.#session = session;
    this.#maxStanzaBytes = login.maxStanzaBytes;
    try {
      session.attach(login);
      signal.throwIfAborted();
      const lost = login.stream.ended.then((reason) => Promise.reject(reason));
      await Promise.race([lost, isResumed ? Promise.resolve() : setUp()]);
      signal.throwIfAborted();
    } catch (error) {
      const reason = login.stream.reason ?? NatterError.from(toProblem(error));
      this.#end(reason);
      throw reason;
    }
    log.info(`${isResumed ? 'Resumed' : 'Online'} as ${this.jid.toString()}.`);
  }

  #watch(): void {
    const since = Date.now();
    void this.#session?.login.stream.ended.then((reason) => {
      if (Date.now() - since >= STABLE_MS) this.#failures = this.#unfinished = 0;
      if (!RESUMABLE.includes(reason.code) || !this.#session?.login.acks?.canResume)
        this.#end(reason);
      this.#failed(reason);
    });
    this.#setState({ status: 'online' });
  }

  #failed(error: unknown): void {
    const problem = toProblem(error);
    if (problem.code === 'closed') return;
    this.options.log.warn(problem.message);
    const isOwnConflict = problem.code === 'replaced' && this.#unfinished > 0;
    if (isOwnConflict) this.#unfinished--;
    const isRetryable =
      isOwnConflict || error instanceof FallbackFailure || RETRYABLE.includes(problem.code);
    if (!this.#keepTrying || !isRetryable) {
      this.#end(NatterError.from(problem));
      this.#setState({ status: 'offline', problem });
      return;
    }
    const pause = (this.options.backoff ?? backoffMs)(++this.#failures);
    const again = (): void =>
      void this.connect(this.#settings as LoginSettings).catch(() => undefined);
    this.#retry = setTimeout(again, pause);
    this.#setState({ status: 'waiting', problem });
  }

  #end(reason: NatterError): void {
    const session = this.#session;
    if (!session) return;
    this.#session = undefined;
    session.end(reason);
    this.options.tearDown();
  }

  #setState(state: ConnectionState): void {
    this.state = state;
    this.options.onState(state);
  }
}

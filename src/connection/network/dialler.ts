import type { X509Certificate } from 'node:crypto';
import type { SrvRecord } from 'node:dns';
import { lookup, Resolver } from 'node:dns/promises';
import { isIP, Socket } from 'node:net';
import * as tls from 'node:tls';
import { t } from '../../model/l10n';
import { NatterError, systemCode } from '../../model/problem';
import type { LoginSettings, ProxySettings } from '../../model/sign-in/connection';
import { systemCertificates } from '../certificates/system-certificates';
import { chainOf, loadTrust, type SystemStore, type Trust } from '../certificates/trust';
import { nslookup } from './nslookup';
import { tunnel, usesProxy } from './proxy';

/** DNS, sockets and the system's certificates, behind an interface that tests can replace. */
export interface Network {
  resolveSrv(name: string): Promise<SrvRecord[]>;
  /** The fallback for when `resolveSrv` fails. */
  resolveSrvBySystem?(name: string): Promise<SrvRecord[]>;
  /** Every address that the name has. */
  lookUp(host: string): Promise<string[]>;
  connect(host: string, port: number): Socket;
  /** Replaces the system's store of certificates. */
  systemStore?: SystemStore;
}

export const SYSTEM_NETWORK: Network = {
  resolveSrv: (name) => new Resolver({ timeout: 2500, tries: 2 }).resolveSrv(name),
  resolveSrvBySystem: nslookup,
  lookUp: async (host) => (await lookup(host, { all: true })).map(({ address }) => address),
  // Node's default of 250 ms for each address is too short for a slow link.
  connect: (host, port) =>
    new Socket().connect({
      host,
      port,
      autoSelectFamily: true,
      autoSelectFamilyAttemptTimeout: 2500,
    }),
};

/** A chain that did not verify with the authorities that were tried. */
class Unverified extends NatterError {
  constructor(
    { code, message, certificate }: NatterError,
    readonly server: string,
    readonly chain: X509Certificate[],
  ) {
    super(code, message, certificate);
  }
}

export async function makeDialler(
  network: Network,
  settings: LoginSettings,
  signal: AbortSignal,
  deadlineMs: number,
): Promise<Dialler> {
  const trust = await loadTrust(settings, network.systemStore ?? systemCertificates);
  return new Dialler(network, trust, settings.proxy, signal, deadlineMs);
}

/** Opens every socket of one attempt to connect, and closes them all if the attempt is aborted. */
export class Dialler {
  constructor(
    readonly network: Network,
    private readonly trust: Trust,
    private readonly proxy: ProxySettings | undefined,
    readonly signal: AbortSignal,
    /** How long one step may take. */
    readonly deadlineMs: number,
  ) {}

  goesByProxy(host: string): boolean {
    return this.proxy !== undefined && usesProxy(this.proxy, host, 443);
  }

  tcp(host: string, port: number): Promise<Socket> {
    const { proxy } = this;
    return proxy && usesProxy(proxy, host, port)
      ? tunnel(proxy, host, port, this)
      : this.direct(host, port);
  }

  async direct(host: string, port: number): Promise<Socket> {
    const socket = this.network.connect(host, port);
    try {
      await this.until(socket, 'connect', () => socket.destroy());
    } catch (error) {
      throw cannotReach(host, port, error);
    }
    return socket.setNoDelay(true);
  }

  /**
   * Runs `open`, and again if a rejected certificate may verify with the other set of authorities.
   * OpenSSL checks a chain only in a handshake, so the retry needs a new socket.
   */
  async withEitherTrust<Result>(open: () => Promise<Result>): Promise<Result> {
    try {
      return await open();
    } catch (error) {
      if (!(error instanceof Unverified)) throw error;
      const { server, chain, code, message, certificate } = error;
      if (await this.#unlessAborted(this.trust.switchFor(server, chain)))
        return this.withEitherTrust(open);
      const isKnownToEnvironment = await this.#unlessAborted(
        this.trust.isKnownToEnvironment(chain),
      );
      const details =
        certificate && isKnownToEnvironment
          ? { ...certificate, isKnownToEnvironment }
          : certificate;
      throw new NatterError(code, message, details);
    }
  }

  /** For the system's store, which may take a minute to read and cannot be stopped. */
  #unlessAborted<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const onAbort = (): void => reject(this.signal.reason as Error);
      if (this.signal.aborted) onAbort();
      this.signal.addEventListener('abort', onAbort);
      void work
        .then(resolve, reject)
        .finally(() => this.signal.removeEventListener('abort', onAbort));
    });
  }

  /** The certificate must be for one of the names. The first goes out as SNI. Call it in `withEitherTrust`. */
  async tls(plain: Socket, names: [string, ...string[]], alpn?: string): Promise<tls.TLSSocket> {
    const [name] = names;
    const socket = tls.connect({
      socket: plain,
      secureContext: this.trust.contextFor(name),
      // Node ignores `ca` when given a context, but without it the editor may add the system's store.
      ca: [],
      ...(isIP(name) === 0 && { servername: name }),
      ...(alpn !== undefined && { ALPNProtocols: [alpn] }),
      // Checked below, before a byte is sent, so that a refusal can show the certificate.
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
    });
    let unverified: X509Certificate[] | undefined;
    try {
      await this.until(socket, 'secureConnect', () => socket.destroy());
      if (!socket.authorized) unverified = chainOf(socket);
      this.trust.check(socket, names);
      return socket;
    } catch (error) {
      socket.destroy();
      plain.destroy();
      if (!(error instanceof NatterError)) throw handshakeFailed(name, error);
      throw unverified ? new Unverified(error, name, unverified) : error;
    }
  }

  /** Waits for an event. On an error, the deadline or the signal it calls `abandon` and rejects. */
  until<Value>(emitter: NodeJS.EventEmitter, event: string, abandon: () => void): Promise<Value> {
    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.signal.removeEventListener('abort', onAbort);
        emitter.off('close', onClose).off('error', fail);
        waiting = false;
      };
      const fail = (error: unknown): void => {
        if (!waiting) return;
        finish();
        abandon();
        reject(error instanceof Error ? error : new Error(String(error)));
      };
      const failWith = (code: string) => () => fail(Object.assign(new Error(code), { code }));
      const onAbort = (): void => fail(this.signal.reason);
      const onClose = failWith('ECONNRESET');
      const timer = setTimeout(failWith('ETIMEDOUT'), this.deadlineMs);
      let waiting = true;

      // An `error` event without a listener would end the process.
      if (!emitter.listeners('error').includes(ignore)) emitter.on('error', ignore);
      emitter.on('error', fail).once('close', onClose);
      emitter.once(event, (value: Value) => {
        finish();
        resolve(value);
      });
      if (this.signal.aborted) onAbort();
      else this.signal.addEventListener('abort', onAbort);
    });
  }
}

function ignore(): void {
  // Whoever uses the socket next learns of its end from `close`.
}

function cannotReach(host: string, port: number, error: unknown): NatterError {
  if (error instanceof NatterError) return error;
  const code = systemCode(error) ?? String(error);
  if (code === 'ENOTFOUND') {
    return new NatterError(
      'unknown-domain',
      t('The domain {0} was not found. Check its spelling, and that you are online.', host),
    );
  }
  if (code === 'ETIMEDOUT') {
    return new NatterError(
      'timeout',
      t('{0}, port {1}, does not answer. Check your network and firewall.', host, port),
    );
  }
  return new NatterError(
    'unreachable',
    code === 'ECONNREFUSED'
      ? t(
          'Nothing is listening at {0}, port {1}. Check that the server is running, or say where it is in the natter.servers setting.',
          host,
          port,
        )
      : t('{0}, port {1}, cannot be reached ({2}). Check that you are online.', host, port, code),
  );
}

function handshakeFailed(name: string, error: unknown): NatterError {
  const code = systemCode(error) ?? String(error);
  if (!/SSL|TLS|EPROTO/.test(code)) {
    return new NatterError(
      'connection-lost',
      t('The TLS handshake with {0} broke off ({1}).', name, code),
    );
  }
  return new NatterError(
    'no-tls',
    t(
      '{0} does not speak TLS 1.2 or later on this port ({1}). A port for STARTTLS needs an xmpp:// address, not xmpps://.',
      name,
      code,
    ),
  );
}

import { lookup, Resolver } from 'node:dns/promises';
import type { SrvRecord } from 'node:dns';
import { isIP, Socket } from 'node:net';
import * as tls from 'node:tls';
import type { ProxySettings } from '../model/connection';
import { t } from '../model/l10n';
import { NatterError, systemCode } from '../model/problem';
import { tunnel, usesProxy } from './proxy';
import { checkCertificate, type Trust } from './trust';

/** The outside world. */
export interface Network {
  resolveSrv(name: string): Promise<SrvRecord[]>;
  /** Every address that the name has. */
  lookUp(host: string): Promise<string[]>;
  connect(host: string, port: number): Socket;
}

export const SYSTEM_NETWORK: Network = {
  resolveSrv: (name) => new Resolver({ timeout: 2500, tries: 2 }).resolveSrv(name),
  lookUp: async (host) => (await lookup(host, { all: true })).map(({ address }) => address),
  // Node's own quarter of a second for each address is too short for a slow link.
  connect: (host, port) =>
    new Socket().connect({
      host,
      port,
      autoSelectFamily: true,
      autoSelectFamilyAttemptTimeout: 2500,
    }),
};

/** Opens every socket of one attempt to connect, and ends them all if the attempt is called off. */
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

  /** The certificate must be for one of the names. The first goes out as SNI. */
  async tls(plain: Socket, names: [string, ...string[]], alpn?: string): Promise<tls.TLSSocket> {
    const [name] = names;
    const socket = tls.connect({
      socket: plain,
      secureContext: this.trust.context,
      ...(isIP(name) === 0 && { servername: name }),
      ...(alpn !== undefined && { ALPNProtocols: [alpn] }),
      // Checked below, before a byte is sent, so that a refusal can show the certificate.
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
    });
    try {
      await this.until(socket, 'secureConnect', () => socket.destroy());
      checkCertificate(socket, names, this.trust);
      return socket;
    } catch (error) {
      socket.destroy();
      plain.destroy();
      throw error instanceof NatterError ? error : handshakeFailed(name, error);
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

      // An error that nobody hears would end the process.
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

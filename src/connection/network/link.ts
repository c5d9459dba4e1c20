import { EventEmitter } from 'node:events';
import { isIP, type Socket } from 'node:net';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { channelOf, type Channel } from '../sign-in/channel-binding';
import type { Dialler } from './dialler';
import type { Endpoint } from './endpoints';

/** A socket in the shape that `@xmpp/client` drives. It emits `data`, `error` and `close`. */
export interface Link extends EventEmitter {
  /** Present once the link is encrypted. */
  channel: Channel | undefined;
  write(text: string, done: (error?: Error | null) => void): void;
  pause(): void;
  resume(): void;
  end(): void;
  destroy(): void;
}

/** Whatever host is dialled, the certificate is checked against the account's domain. */
export async function openLink(
  endpoint: Endpoint,
  domain: string,
  dialler: Dialler,
): Promise<Link> {
  const plain = await dialler.tcp(endpoint.host, endpoint.port);
  if (endpoint.transport === 'starttls') return new TcpLink(plain, undefined);
  if (endpoint.transport === 'websocket') return openWebSocket(plain, endpoint, domain, dialler);
  const socket = await dialler.tls(plain, [domain], 'xmpp-client');
  return new TcpLink(socket, channelOf(socket));
}

const BURST_BYTES = 4096;

export class TcpLink extends EventEmitter implements Link {
  #socket: Socket;
  #isPaused = false;
  /** Emits one chunk per turn of the event loop. A socket would emit a whole burst in one turn. */
  readonly #onData = (chunk: Buffer): void => {
    this.emit('data', chunk);
    if (!this.channel || chunk.length < BURST_BYTES) return;
    this.#socket.pause();
    setImmediate(() => this.#isPaused || this.#socket.resume());
  };
  readonly #onError = (error: Error): boolean => this.emit('error', error);
  readonly #onClose = (): boolean => this.emit('close');

  constructor(
    socket: Socket,
    public channel: Channel | undefined,
  ) {
    super();
    this.#socket = this.#listenTo(socket);
  }

  async startTls(domain: string, dialler: Dialler): Promise<Channel> {
    const plain = this.#socket;
    plain.off('data', this.#onData).off('error', this.#onError).off('close', this.#onClose);
    const socket = await dialler.tls(plain, [domain]);
    this.#socket = this.#listenTo(socket);
    return (this.channel = channelOf(socket));
  }

  write(text: string, done: (error?: Error | null) => void): void {
    this.#socket.write(text, done);
  }

  pause(): void {
    this.#isPaused = true;
    this.#socket.pause();
  }

  resume(): void {
    this.#isPaused = false;
    this.#socket.resume();
  }

  end(): void {
    this.#socket.end();
  }

  destroy(): void {
    this.#socket.destroy();
  }

  #listenTo(socket: Socket): Socket {
    return socket
      .on('data', this.#onData)
      .on('error', this.#onError)
      .on('close', this.#onClose)
      .resume();
  }
}

async function openWebSocket(
  plain: Socket,
  { host, port, path }: Endpoint,
  domain: string,
  dialler: Dialler,
): Promise<Link> {
  // The host came from the user or the domain's own HTTPS, so a certificate for it is accepted (RFC 7395).
  const socket = await dialler.tls(plain, isIP(host) ? [domain, host] : [host, domain], 'http/1.1');
  const channel = { ...channelOf(socket), isWebSocket: true };
  const authority = `${isIP(host) === 6 ? `[${host}]` : host}${port === 443 ? '' : `:${port}`}`;
  const { WebSocket } = await import('ws');
  // The editor replaces the socket and the trusted certificates of every HTTP request, unless the
  // request is for a Unix socket. So this request uses a Unix socket URL, but runs over `socket`.
  const webSocket = new WebSocket(`ws+unix:/natter:${path.replaceAll(':', '%3A')}`, 'xmpp', {
    createConnection: () => socket,
    headers: { host: authority },
    perMessageDeflate: false,
  });
  try {
    await dialler.until(webSocket, 'open', () => socket.destroy());
  } catch (error) {
    if (error instanceof NatterError) throw error;
    throw new NatterError(
      'unreachable',
      t(
        'wss://{0}{1} does not offer XMPP ({2}). Check its path.',
        authority,
        path,
        (error as Error).message,
      ),
    );
  }

  const link = Object.assign(new EventEmitter(), {
    channel,
    write: (text: string, done: (error?: Error) => void) => webSocket.send(text, done),
    pause: () => webSocket.pause(),
    resume: () => webSocket.resume(),
    end: () => webSocket.close(),
    destroy: () => webSocket.terminate(),
  });
  webSocket.on('message', (data) => link.emit('data', data));
  webSocket.on('error', (error) => link.emit('error', error));
  webSocket.on('close', () => link.emit('close'));
  return link;
}

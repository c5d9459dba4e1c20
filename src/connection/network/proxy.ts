/** Tunnels through an HTTP proxy (CONNECT, RFC 9110) or a SOCKS5 one (RFC 1928, 1929). */
import { isIP, type Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { ProxySettings } from '../../model/sign-in/connection';

/** The part of the dialler that a tunnel is built with. */
interface Dialler {
  signal: AbortSignal;
  direct(host: string, port: number): Promise<Socket>;
  tls(plain: Socket, names: [string]): Promise<Socket>;
  until(socket: Socket, event: string, abandon: () => void): Promise<unknown>;
}

const PORTS: Record<string, number> = {
  'http:': 80,
  'https:': 443,
  'socks:': 1080,
  'socks5:': 1080,
  'socks5h:': 1080,
};
const MOST_HEADER_BYTES = 16 * 1024;

/** Loopback is never proxied. An exception covers a domain and its subdomains. */
export function usesProxy({ exceptions = [] }: ProxySettings, host: string, port: number): boolean {
  if (/^(localhost|127\.[\d.]+|::1)$/.test(host)) return false;
  return !exceptions.some((exception) => {
    const name = exception
      .trim()
      .toLowerCase()
      .replace(/^\*?\./, '');
    return name === '*' || [host, `${host}:${port}`].some((one) => `.${one}`.endsWith(`.${name}`));
  });
}

export async function tunnel(
  settings: ProxySettings,
  host: string,
  port: number,
  dialler: Dialler,
): Promise<Socket> {
  const text = settings.url.includes('://') ? settings.url : `http://${settings.url}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const usualPort = url && PORTS[url.protocol];
  // The setting may hold a password, so the error does not quote it.
  if (!usualPort)
    throw new NatterError(
      'bad-setting',
      t('The proxy must be an http://, https:// or socks5:// address.'),
    );

  const proxyHost = url.hostname.replace(/^\[|\]$/g, '');
  const plain = await dialler
    .direct(proxyHost, Number(url.port || usualPort))
    .catch((error: unknown) => {
      if (dialler.signal.aborted) throw error;
      throw new NatterError(
        'unreachable',
        t('The proxy {0} cannot be reached. Check the proxy settings.', url.host),
      );
    });
  const socket = url.protocol === 'https:' ? await dialler.tls(plain, [proxyHost]) : plain;
  const handshake = {
    socket,
    url,
    host,
    port,
    read: (bytes: number) => read(socket, bytes, dialler),
  };
  try {
    await (url.protocol.startsWith('socks')
      ? socks(handshake)
      : httpConnect(handshake, settings.authorization));
    return socket;
  } catch (error) {
    socket.destroy();
    if (error instanceof NatterError) throw error;
    throw new NatterError(
      'unreachable',
      t('The proxy {0} broke off, or does not answer.', url.host),
    );
  }
}

interface Handshake {
  socket: Socket;
  url: URL;
  host: string;
  port: number;
  read: (bytes: number) => Promise<Buffer>;
}

/** Reads exactly `bytes` bytes: whatever follows belongs to the tunnel. */
async function read(socket: Socket, bytes: number, dialler: Dialler): Promise<Buffer> {
  for (;;) {
    const data = socket.read(bytes) as Buffer | null;
    if (data?.length === bytes) return data;
    if (data ?? socket.readableEnded) throw new Error('The proxy hung up.');
    await dialler.until(socket, 'readable', () => socket.destroy());
  }
}

function credentials({ username, password }: URL): [Buffer, Buffer] {
  return [username, password].map((part) => Buffer.from(unescape(part))) as [Buffer, Buffer];
}

function needsLogin({ host }: URL): NatterError {
  return new NatterError(
    'bad-setting',
    t(
      'The proxy {0} wants a name and password. Put them in its address, as in http://name:password@{0}.',
      host,
    ),
  );
}

function refused({ url, host, port }: Handshake, why: string): NatterError {
  return new NatterError(
    'unreachable',
    t(
      'The proxy {0} would not connect to {1}, port {2} ({3}). If it allows only port 443, name a server on that port in natter.servers.',
      url.host,
      host,
      port,
      why,
    ),
  );
}

async function httpConnect(handshake: Handshake, given: string | undefined): Promise<void> {
  const { socket, url, host, port } = handshake;
  // The host may come from DNS or from a redirect, and must not add lines to the request.
  if (!/^[\w.:-]+$/.test(host)) throw refused(handshake, t('not a host name'));
  const target = `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
  const [name, password] = credentials(url);
  const basic = `Basic ${Buffer.concat([name, Buffer.from(':'), password]).toString('base64')}`;
  const authorization = given?.trim() || (name.length > 0 ? basic : undefined);
  const login = authorization ? `Proxy-Authorization: ${authorization}\r\n` : '';
  socket.write(`CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n${login}\r\n`);

  let head = '';
  while (!head.endsWith('\r\n\r\n') && head.length < MOST_HEADER_BYTES)
    head += (await handshake.read(1)).toString('latin1');
  const status = /^HTTP\/1\.[01] (\d{3})/.exec(head)?.[1];
  if (status === '407') throw needsLogin(url);
  if (!status?.startsWith('2'))
    throw refused(handshake, status ? t('status {0}', status) : t('it does not speak HTTP'));
}

async function socks(handshake: Handshake): Promise<void> {
  const { socket, url, host, port, read } = handshake;
  const counted = (bytes: Buffer): number[] => [bytes.length, ...bytes];
  const [name, password] = credentials(url);
  const [NONE, PASSWORD, CONNECT, BY_NAME] = [0, 2, 1, 3];

  socket.write(Buffer.from(name.length > 0 ? [5, 2, NONE, PASSWORD] : [5, 1, NONE]));
  const [version, method] = await read(2);
  if (version !== 5) throw refused(handshake, t('it does not speak SOCKS5'));
  if (method === PASSWORD) socket.write(Buffer.from([1, ...counted(name), ...counted(password)]));
  if (method === PASSWORD ? (await read(2))[1] !== 0 : method !== NONE) throw needsLogin(url);

  socket.write(
    Buffer.from([5, CONNECT, 0, BY_NAME, ...counted(Buffer.from(host)), port >> 8, port & 0xff]),
  );
  const [, reply, , kind] = await read(4);
  if (reply !== 0) throw refused(handshake, t('SOCKS reply {0}', reply ?? ''));
  const addressBytes = kind === BY_NAME ? (await read(1)).readUInt8() : kind === 1 ? 4 : 16;
  await read(addressBytes + 2);
}

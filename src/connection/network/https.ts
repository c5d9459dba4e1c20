import { ClientRequest, type IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Dialler } from './dialler';

export interface HttpsRequest {
  method?: 'GET' | 'PUT';
  headers?: Record<string, string>;
  body?: Readable;
  /** Throws to refuse a host. Returns the address to dial, so that DNS is not asked again. */
  checkHost?: (host: string) => Promise<string>;
}

const MOST_REDIRECTS = 3;

/** The caller must read or destroy the response. Only a GET follows redirects. `dialler.signal` aborts it. */
export async function https(
  url: URL,
  dialler: Dialler,
  request: HttpsRequest = {},
  redirects = 0,
): Promise<IncomingMessage> {
  const { method = 'GET', headers, body, checkHost } = request;
  if (url.protocol !== 'https:')
    throw new NatterError('no-tls', t('{0} is not reached over HTTPS.', url.host));
  const host = url.hostname.replace(/^\[(.*)\]$/, '$1');
  const address = (await checkHost?.(host)) ?? host;
  const socket = await dialler.withEitherTrust(async () =>
    dialler.tls(await dialler.tcp(address, Number(url.port || 443)), [host], 'http/1.1'),
  );
  // Not https.request, which the editor replaces with one that would open a socket of its own.
  const outgoing = new ClientRequest({
    method,
    path: url.pathname + url.search,
    headers: { ...headers, host: url.host, connection: 'close' },
    createConnection: () => socket,
    signal: dialler.signal,
  });
  socket.setTimeout(3 * dialler.deadlineMs, () =>
    socket.destroy(new NatterError('timeout', t('{0} stopped answering.', url.host))),
  );

  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    outgoing.on('response', resolve).on('error', reject);
    if (!body) outgoing.end();
    else body.on('error', (error) => outgoing.destroy(error)).pipe(outgoing);
  });
  const {
    statusCode = 0,
    headers: { location },
  } = response;
  if (statusCode >= 200 && statusCode < 300) return response;
  socket.destroy();
  if (
    statusCode < 400 &&
    location !== undefined &&
    method === 'GET' &&
    redirects < MOST_REDIRECTS
  ) {
    return https(new URL(location, url), dialler, request, redirects + 1);
  }
  const gone = [404, 410].includes(statusCode) && method === 'GET';
  throw new NatterError(
    'unreachable',
    gone
      ? t('{0} no longer has the file.', url.host)
      : t('{0} refused, with HTTP status {1}.', url.host, statusCode),
  );
}

/** The whole body, or `undefined` if it is longer than `mostBytes`. */
export async function readUpTo(
  response: IncomingMessage,
  mostBytes: number,
): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  if (Number(response.headers['content-length']) > mostBytes) return void response.destroy();
  for await (const chunk of response as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > mostBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

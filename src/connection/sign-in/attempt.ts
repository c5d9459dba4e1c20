import { t } from '../../model/l10n';
import type { Log } from '../../model/log';
import { NatterError, type ProblemCode } from '../../model/problem';
import type { LoginSettings } from '../../model/sign-in/connection';
import type { Jid } from '../../stanza/addresses/jid';
import { makeDialler, type Dialler, type Network } from '../network/dialler';
import {
  findEndpoints,
  parseEndpoint,
  tryParseEndpoint,
  type Endpoint,
} from '../network/endpoints';
import { openLink } from '../network/link';
import { Stream } from '../stream';
import { Redirect } from '../stream-error';
import { login, type Login, type LoginRequest } from './login';
import { StartOver } from './sasl';

export interface ConnectOptions {
  network: Network;
  deadlineMs: number;
  log: Log;
  signal: AbortSignal;
}

/** Failures after which the next endpoint is tried, the most informative first. */
const TRY_NEXT_ENDPOINT: ProblemCode[] = [
  'binding-lost',
  'untrusted-certificate',
  'no-tls',
  'connection-lost',
  'unreachable',
  'timeout',
  'unknown-domain',
];

const MOST_REDIRECTS = 3;

/** A failure of the WebSocket fallback. It is retried, since the server's usual ports may come back. */
export class FallbackFailure extends NatterError {}

/** Work to do on a new stream, which is not yet encrypted if the transport uses STARTTLS. */
type Use<Result> = (stream: Stream, dialler: Dialler) => Promise<Result>;

/** Opens a new stream to one endpoint, each time that it is called. */
type Dial = <Result>(use: Use<Result>) => Promise<Result>;

/** Finds the account's server and signs in. */
export function connectAndSignIn(
  request: LoginRequest,
  settings: LoginSettings,
  options: ConnectOptions,
): Promise<Login> {
  // Few WebSockets have channel binding. When the user has moved to one, its lack is no sign of attack.
  const hasMoved =
    tryParseEndpoint(settings.server ?? '')?.transport === 'websocket' &&
    request.authenticator.memory.known.binding?.isWebSocket !== true;
  const wanted = hasMoved ? { ...request, allowUnbound: true } : request;
  return withServer(request.jid, settings, options, (dial) => signIn(dial, wanted, options.log));
}

/** Tries the next way of signing in each time that one is refused. */
async function signIn(dial: Dial, request: LoginRequest, log: Log): Promise<Login> {
  try {
    return await dial((stream, dialler) => login(stream, request, dialler));
  } catch (error) {
    if (!(error instanceof StartOver)) throw error;
    log.info(error.message);
    const { refused } = error;
    return signIn(dial, { ...request, refused, register: false, checkPassword: true }, log);
  }
}

/** Tries each endpoint where the account's server may be. */
export async function withServer<Result>(
  jid: Jid,
  settings: LoginSettings,
  options: ConnectOptions,
  visit: (dial: Dial) => Promise<Result>,
): Promise<Result> {
  const { network, signal, deadlineMs, log } = options;
  const dialler = await makeDialler(network, settings, signal, deadlineMs);
  const endpoints =
    settings.server === undefined
      ? findEndpoints(jid.asciiDomain, dialler, log)
      : [parseEndpoint(settings.server)];

  const failures: NatterError[] = [];
  for await (const endpoint of endpoints) {
    try {
      log.info(`Connecting to ${endpoint.host}, port ${endpoint.port} (${endpoint.transport}).`);
      return await visit((use) =>
        dialler.withEitherTrust(() => useEndpoint(endpoint, jid, use, dialler, log)),
      );
    } catch (error) {
      if (!(error instanceof NatterError) || !TRY_NEXT_ENDPOINT.includes(error.code)) throw error;
      log.info(error.message);
      if (error.code === 'binding-lost' && endpoint.transport === 'websocket')
        failures.push(new FallbackFailure(error.code, error.message));
      else if (!endpoint.lastResort) failures.push(explain(error, endpoint, dialler));
    }
  }
  const rank = ({ code }: NatterError): number => TRY_NEXT_ENDPOINT.indexOf(code);
  throw failures.reduce((best, failure) => (rank(failure) < rank(best) ? failure : best));
}

/** If DNS failed, the domain itself was only a guess, so the error names DNS as the cause. */
function explain(
  error: NatterError,
  { host, dnsFailure }: Endpoint,
  dialler: Dialler,
): NatterError {
  if (dnsFailure === undefined) return error;
  const cause = t(
    'Looking up the server of {0} in DNS failed ({1}), so Natter tried the domain itself.',
    host,
    dnsFailure,
  );
  const isSilent = ['unreachable', 'timeout', 'unknown-domain'].includes(error.code);
  if (!isSilent || dialler.goesByProxy(host)) {
    return new NatterError(error.code, `${cause} ${error.message}`, error.certificate);
  }
  const advice = t(
    'No server answers there. Check that you are online, or say where the server is in the natter.servers setting.',
  );
  return new NatterError('unreachable', `${cause} ${advice}`);
}

async function useEndpoint<Result>(
  endpoint: Endpoint,
  jid: Jid,
  use: Use<Result>,
  dialler: Dialler,
  log: Log,
  redirects = 0,
): Promise<Result> {
  const { signal, deadlineMs } = dialler;
  const webSocket = endpoint.transport === 'websocket';
  const link = await openLink(endpoint, jid.asciiDomain, dialler);
  const stream = new Stream(link, webSocket, jid.domain, deadlineMs, log);
  const cancel = (): void => stream.destroy(signal.reason as NatterError);
  signal.addEventListener('abort', cancel);
  try {
    signal.throwIfAborted();
    return await use(stream, dialler);
  } catch (error) {
    link.destroy();
    // A WebSocket's certificate may be for its own host, so only the other transports follow redirects.
    const scheme = endpoint.transport === 'tls' ? 'xmpps' : 'xmpp';
    const follow = error instanceof Redirect && !webSocket && redirects < MOST_REDIRECTS;
    const next = follow ? tryParseEndpoint(`${scheme}://${error.authority}`) : undefined;
    if (!next) throw error;
    return await useEndpoint(next, jid, use, dialler, log, redirects + 1);
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}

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

export interface ReachOptions {
  network: Network;
  deadlineMs: number;
  log: Log;
  signal: AbortSignal;
}

/** Failures that another endpoint may not share, the most telling first. */
const WORTH_GOING_ON: ProblemCode[] = [
  'binding-lost',
  'untrusted-certificate',
  'no-tls',
  'connection-lost',
  'unreachable',
  'timeout',
  'unknown-domain',
];

const MOST_REDIRECTS = 3;

/** It needs the user only if the server's usual ports stay shut, so they are worth trying again. */
export class FallbackFailure extends NatterError {}

/** What is done on a new stream, before TLS if the transport starts without. */
type Use<Result> = (stream: Stream, dialler: Dialler) => Promise<Result>;

/** Opens a new stream to one endpoint, each time that it is called. */
type Dial = <Result>(use: Use<Result>) => Promise<Result>;

/** Finds the account's server and signs in. */
export function reach(
  request: LoginRequest,
  settings: LoginSettings,
  options: ReachOptions,
): Promise<Login> {
  // Few WebSockets have channel binding. When the user has moved to one, its lack is no sign of attack.
  const hasMoved =
    tryParseEndpoint(settings.server ?? '')?.transport === 'websocket' &&
    request.authenticator.memory.known.binding?.isWebSocket !== true;
  const wanted = hasMoved ? { ...request, allowUnbound: true } : request;
  return withServer(request.jid, settings, options, (dial) => signIn(dial, wanted, options.log));
}

/** Goes on to the next way each time that one is refused. */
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

/** Tries each place where the account's server may be. */
export async function withServer<Result>(
  jid: Jid,
  settings: LoginSettings,
  options: ReachOptions,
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
      if (!(error instanceof NatterError) || !WORTH_GOING_ON.includes(error.code)) throw error;
      log.info(error.message);
      if (error.code === 'binding-lost' && endpoint.transport === 'websocket')
        failures.push(new FallbackFailure(error.code, error.message));
      else if (!endpoint.lastResort) failures.push(explain(error, endpoint, dialler));
    }
  }
  const rank = ({ code }: NatterError): number => WORTH_GOING_ON.indexOf(code);
  throw failures.reduce((best, failure) => (rank(failure) < rank(best) ? failure : best));
}

/** Without an answer from DNS the domain itself is only a guess, and its silence is not the cause. */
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
  const callOff = (): void => stream.destroy(signal.reason as NatterError);
  signal.addEventListener('abort', callOff);
  try {
    signal.throwIfAborted();
    return await use(stream, dialler);
  } catch (error) {
    link.destroy();
    // A WebSocket's host vouches for itself, so only the other transports may be sent elsewhere.
    const scheme = endpoint.transport === 'tls' ? 'xmpps' : 'xmpp';
    const follow = error instanceof Redirect && !webSocket && redirects < MOST_REDIRECTS;
    const next = follow ? tryParseEndpoint(`${scheme}://${error.authority}`) : undefined;
    if (!next) throw error;
    return await useEndpoint(next, jid, use, dialler, log, redirects + 1);
  } finally {
    signal.removeEventListener('abort', callOff);
  }
}

import { isIP } from 'node:net';
import { t } from '../../model/l10n';
import type { Log } from '../../model/log';
import { NatterError } from '../../model/problem';
import type { Dialler } from './dialler';
import { fetchWebSocketUrls } from './host-meta';
import { lookUpTargets } from './srv';

export interface Endpoint {
  transport: 'starttls' | 'tls' | 'websocket';
  host: string;
  port: number;
  /** For WebSocket. */
  path: string;
  /** DNS named other hosts, so whatever answers here may be some other service. */
  lastResort?: boolean;
  /** The DNS error, if this endpoint is tried only because the SRV lookup failed. */
  dnsFailure?: string;
}

const SCHEMES: Record<string, Pick<Endpoint, 'transport' | 'port'>> = {
  'xmpp:': { transport: 'starttls', port: 5222 },
  'xmpps:': { transport: 'tls', port: 5223 },
  'wss:': { transport: 'websocket', port: 443 },
};

export function tryParseEndpoint(text: string): Endpoint | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const scheme = url && SCHEMES[url.protocol];
  if (!scheme || url.hostname === '') return undefined;
  return {
    transport: scheme.transport,
    // The URL parser percent-encodes a host that is not ASCII, for schemes that it does not know.
    host: unescapeHost(url.hostname),
    port: url.port === '' ? scheme.port : Number(url.port),
    path: url.pathname + url.search,
  };
}

function unescapeHost(hostname: string): string {
  const web = `https://${hostname}`;
  return (URL.canParse(web) ? new URL(web).hostname : hostname).replace(/^\[|\]$/g, '');
}

export function parseEndpoint(server: string): Endpoint {
  const endpoint = tryParseEndpoint(server);
  if (endpoint) return endpoint;
  throw new NatterError(
    'bad-setting',
    t(
      '"{0}" is not a server address that Natter can use. Write xmpp://host:5222, xmpps://host:5223 or wss://host/path; all three use TLS.',
      server,
    ),
  );
}

/** Where to try, in order: SRV targets (RFC 6120, XEP-0368), the domain itself, WebSocket. */
export async function* findEndpoints(
  domain: string,
  dialler: Dialler,
  log: Log,
): AsyncGenerator<Endpoint> {
  const inDns = isIP(domain) === 0 && domain !== 'localhost';
  const { targets = [], failure } = inDns ? await lookUpTargets(domain, dialler.network, log) : {};
  yield* targets.map((target) => ({ ...target, path: '' }));
  const lastResort = targets.length > 0;

  if (!targets.some(({ host, port }) => host === domain && port === 5222)) {
    yield {
      transport: 'starttls',
      host: domain,
      port: 5222,
      path: '',
      lastResort,
      dnsFailure: failure,
    };
  }
  if (!inDns) return;
  for (const url of await fetchWebSocketUrls(domain, dialler)) {
    const endpoint = tryParseEndpoint(url);
    if (endpoint?.transport === 'websocket') yield endpoint;
  }
}

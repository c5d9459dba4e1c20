import type { SrvRecord } from 'node:dns';
import { isIP } from 'node:net';
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import type { Dialler } from './dialler';
import { fetchWebSocketUrls } from './host-meta';

export interface Endpoint {
  transport: 'starttls' | 'tls' | 'websocket';
  host: string;
  port: number;
  /** For WebSocket. */
  path: string;
  /** DNS named other places, so whatever answers here may be some other service. */
  lastResort?: boolean;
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
export async function* findEndpoints(domain: string, dialler: Dialler): AsyncGenerator<Endpoint> {
  const inDns = isIP(domain) === 0 && domain !== 'localhost';
  const targets = inDns ? await lookUpTargets(domain, dialler) : [];
  yield* targets;
  const lastResort = targets.length > 0;

  if (!targets.some(({ host, port }) => host === domain && port === 5222)) {
    yield { transport: 'starttls', host: domain, port: 5222, path: '', lastResort };
  }
  if (!inDns) return;
  for (const url of await fetchWebSocketUrls(domain, dialler)) {
    const endpoint = tryParseEndpoint(url);
    if (endpoint?.transport === 'websocket') yield endpoint;
  }
}

async function lookUpTargets(domain: string, { network }: Dialler): Promise<Endpoint[]> {
  const lookUp = async (
    service: string,
    transport: Endpoint['transport'],
  ): Promise<(SrvRecord & { transport: Endpoint['transport']; draw: number })[]> => {
    const records = await network.resolveSrv(`_${service}._tcp.${domain}`).catch(() => []);
    // Sorting by this draw picks records in proportion to their weights, as RFC 2782 asks.
    const draw = (weight: number): number => -Math.log(1 - Math.random()) / (weight + 0.01);
    return records.map((record) => ({ ...record, transport, draw: draw(record.weight) }));
  };
  const found = await Promise.all([
    lookUp('xmpps-client', 'tls'),
    lookUp('xmpp-client', 'starttls'),
  ]);
  return found
    .flat()
    .sort((a, b) => a.priority - b.priority || a.draw - b.draw)
    .map(({ name, port, transport }) => ({
      transport,
      host: name.replace(/\.$/, ''),
      port,
      path: '',
    }))
    .filter(({ host }) => host !== ''); // The target "." means that the service is not offered.
}

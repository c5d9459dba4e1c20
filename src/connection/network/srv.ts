/** Where DNS says that a domain's server is (RFC 6120, section 3.2; XEP-0368). */
import type { SrvRecord } from 'node:dns';
import type { Log } from '../../model/log';
import { systemCode } from '../../model/problem';
import type { Network } from './dialler';

type Transport = 'tls' | 'starttls';

export interface Targets {
  /** In the order to try them. */
  targets: { transport: Transport; host: string; port: number }[];
  /** The error code, if a lookup failed. The domain may still have records. */
  failure: string | undefined;
}

/** DNS answered that there is no such record. */
const NO_RECORD = ['ENOTFOUND', 'ENODATA'];

export async function lookUpTargets(domain: string, network: Network, log: Log): Promise<Targets> {
  let failure: string | undefined;

  async function recordsOf(name: string): Promise<SrvRecord[]> {
    try {
      return await network.resolveSrv(name);
    } catch (error) {
      const code = systemCode(error) ?? String(error);
      if (NO_RECORD.includes(code)) return [];
      const records = await network.resolveSrvBySystem?.(name).catch(() => undefined);
      const outcome = records ? 'nslookup answered instead' : 'nslookup got no answer either';
      log.warn(`Looking up ${name} failed (${code}); ${outcome}.`);
      if (!records) failure = code;
      return records ?? [];
    }
  }

  // Sorting by this random key picks records in proportion to their weights, as RFC 2782 asks.
  const draw = (weight: number): number => -Math.log(1 - Math.random()) / (weight + 0.01);
  const services: [string, Transport][] = [
    ['xmpps-client', 'tls'],
    ['xmpp-client', 'starttls'],
  ];
  const found = await Promise.all(
    services.map(async ([service, transport]) =>
      (await recordsOf(`_${service}._tcp.${domain}`)).map((record) => ({
        ...record,
        transport,
        draw: draw(record.weight),
      })),
    ),
  );
  const targets = found
    .flat()
    .sort((a, b) => a.priority - b.priority || a.draw - b.draw)
    .map(({ name, port, transport }) => ({ transport, host: name.replace(/\.$/, ''), port }))
    .filter(({ host }) => host !== ''); // The target "." means that the service is not offered.
  return { targets, failure };
}

import { BlockList, isIP } from 'node:net';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Dialler } from './dialler';

const PRIVATE = new BlockList();
for (const range of `0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24
  192.168.0.0/16 198.18.0.0/15 224.0.0.0/3 ::/96 64:ff9b:1::/48 2001::/32 2002::/16 fc00::/7 fe80::/9 ff00::/8`.split(
  /\s+/,
)) {
  const [network = '', bits] = range.split('/');
  PRIVATE.addSubnet(network, Number(bits), isIP(network) === 4 ? 'ipv4' : 'ipv6');
}

/** An IPv4 address inside an IPv6 one (mapped, or NAT64) is checked as IPv4. */
export function isPrivateAddress(address: string): boolean {
  if (isIP(address) === 4) return PRIVATE.check(address, 'ipv4');
  return PRIVATE.check(address.replace(/^64:ff9b::/i, '::ffff:'), 'ipv6');
}

/** Stops someone else's link from reaching the user's private network, except for `ownHosts`. */
export function onlyPublic(
  dialler: Dialler,
  ownHosts: string[],
): (host: string) => Promise<string> {
  return async (host) => {
    if (ownHosts.includes(host)) return host;
    const addresses = isIP(host) ? [host] : await dialler.network.lookUp(host).catch(() => []);
    if (addresses.some(isPrivateAddress) || (!isIP(host) && !/\.\w/.test(host))) {
      throw new NatterError(
        'policy',
        t('{0} is a private address, so Natter does not fetch from it.', host),
      );
    }
    // Behind a proxy this computer may have no DNS of its own.
    if (dialler.goesByProxy(host)) return host;
    const address = addresses.find((one) => isIP(one) === 4) ?? addresses[0];
    if (address === undefined)
      throw new NatterError('unknown-domain', t('The domain {0} was not found.', host));
    return address;
  };
}

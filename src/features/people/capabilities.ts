/** XEP-0115 Entity Capabilities, version 1.6. */
import { instanceOf } from '../../handlers/guards';
import { dropOldest } from '../../model/drop-oldest';
import type { Jid } from '../../stanza/addresses/jid';
import { Presence } from '../../stanza/presence';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { CAPS_NODE, capsHash } from '../server/caps-hash';
import type { Discovery } from '../server/discovery';
import type { Info } from '../server/info';
import type { Roster } from './roster';

const NS = 'http://jabber.org/protocol/caps';
const MOST_KNOWN = 500;

export interface Capabilities {
  /** The element to add to each of the user's presences. */
  element(): Element;
  /** Whether any of the person's devices that are online has this feature. */
  announces(address: string, feature: string): boolean;
  clientOf(address: string, resource: string): string | undefined;
}

export function createCapabilities(
  context: FeatureContext,
  discovery: Discovery,
  roster: Roster,
): Capabilities {
  const { connection, personChanged, log } = context;
  /** Verified results, by hash. */
  const known = new Map<string, Info>();
  /** For each hash that is being queried, the devices that have announced it. */
  const asking = new Map<string, Jid[]>();
  /** Each device's hash, by bare address and resource. */
  const devices = new Map<string, Map<string, string>>();
  context.advertise(NS);

  /** One device answers for all with the same hash. If it fails, or its answer is wrong, the next is asked. */
  async function learn(hash: string, node: string, queue: Jid[]): Promise<void> {
    for (const device of queue) {
      const info = await discovery.ask(device, `${node}#${hash}`).catch(() => undefined);
      if (info && capsHash(info) === hash) {
        dropOldest(known.set(hash, info), MOST_KNOWN);
        for (const jid of queue) personChanged(jid.bare.toString());
        break;
      }
      if (info) log.warn(`The capabilities of ${JSON.stringify(device)} do not match their hash.`);
    }
    asking.delete(hash);
  }

  connection.stanzas.before([instanceOf(Presence)], (presence) => {
    const { from, type } = presence;
    const address = from?.bare.toString() ?? '';
    if (!from?.resource || !roster.items.has(address)) return;
    const { hash: algorithm, ver, node = '' } = presence.child('c', NS)?.attrs ?? {};
    const hashes = devices.get(address) ?? new Map<string, string>();
    const before = hashes.get(from.resource);
    if (type !== 'available' || algorithm !== 'sha-1' || !ver) {
      hashes.delete(from.resource);
      return;
    }
    devices.set(address, hashes.set(from.resource, ver));
    if (known.has(ver) || before === ver) return;
    const queue = asking.get(ver) ?? [];
    asking.set(ver, queue);
    if (queue.push(from) === 1) void learn(ver, node, queue);
  });
  context.onLogout(() => devices.clear());

  return {
    element: () =>
      xml('c', { xmlns: NS, hash: 'sha-1', node: CAPS_NODE, ver: capsHash(discovery.own()) }),
    announces: (address, feature) =>
      [...(devices.get(address)?.values() ?? [])].some((hash) =>
        known.get(hash)?.features.includes(feature),
      ),
    clientOf: (address, resource) =>
      known.get(devices.get(address)?.get(resource) ?? '')?.identities.find(({ name }) => name)
        ?.name,
  };
}

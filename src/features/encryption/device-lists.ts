/** Fetches people's device lists and key bundles from their servers. They are cached, but never stored. */
import { instanceOf } from '../../handlers/guards';
import { LIMITS } from '../../model/limits';
import { VERSIONS, type Version } from '../../omemo/versions';
import { isValidBundle, type Bundle } from '../../omemo/x3dh';
import { PubSubEvent } from '../../stanza/message';
import { StanzaError } from '../../stanza/stanza-error';
import type { Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import type { PersonalEvents } from '../people/personal-events';
import type { Roster } from '../people/roster';
import {
  bundleNode,
  listNode,
  readBundle,
  readList,
  type DeviceList,
  type Peer,
} from './omemo-xml';

/** How long to cache a device list whose changes the server pushes, and the fact that a bundle is missing. */
const LIST_TTL_MS = 60 * 60_000;
const NO_BUNDLE_TTL_MS = 60_000;

export interface DeviceLists {
  /** Asks the server, bypassing the cache. */
  read(address: string, version: Version): Promise<DeviceList>;
  /**
   * For each device, the OMEMO versions that it supports, the best first. If the server does not push the
   * list's changes, a cached list is used only if it was requested after `since`.
   */
  devicesOf(address: string, since?: number): Promise<Peer[][]>;
  /** `undefined` if the device has no valid bundle. */
  bundleOf(peer: Peer): Promise<Bundle | undefined>;
  /** Drops the person's cached list, unless it already has this device. */
  invalidate(address: string, unlessItHas?: Peer): void;
}

export function deviceLists(
  context: FeatureContext,
  { events, roster }: { events: PersonalEvents; roster: Roster },
  onChange: (address: string) => void,
): DeviceLists {
  const { connection } = context;
  const cache = new Map<string, { peers: Peer[][]; askedAt: number; isSubscribed: boolean }>();
  /** By address, then by version and id: until when a device counts as having no bundle. */
  const noBundle = new Map<string, Map<string, number>>();
  /** Counts invalidations, so that an answer requested before the latest one is not cached. */
  let changes = 0;
  context.advertise(...VERSIONS.map((version) => `${listNode(version)}+notify`));
  context.onLogout(() => [cache, noBundle].forEach((map) => map.clear()));

  function invalidate(address: string, peer?: Peer): void {
    const has = ({ id, version }: Peer): boolean => id === peer?.id && version === peer.version;
    if (cache.get(address)?.peers.flat().some(has)) return;
    changes++;
    cache.delete(address);
    noBundle.delete(address);
  }

  connection.stanzas.before(
    [instanceOf(PubSubEvent)],
    ({ from = connection.jid, node, isError }) => {
      if (isError || !from.isBare || !VERSIONS.some((version) => listNode(version) === node))
        return;
      const address = from.toString();
      // Anyone can send this event, and each event would retry every waiting message.
      if (!cache.has(address) && !roster.items.has(address) && !connection.jid.equals(from)) return;
      invalidate(address);
      onChange(address);
    },
  );

  /** `undefined` if there is no item that this user may see. A temporary failure still rejects. */
  async function fetch(address: string, node: string, item?: string): Promise<Element | undefined> {
    try {
      return await events.fetch(address, node, item);
    } catch (error) {
      const isFinal =
        error instanceof StanzaError &&
        error.type !== 'wait' &&
        !/^(remote|internal)-server/.test(error.condition);
      if (isFinal) return undefined;
      throw error;
    }
  }

  const read = async (address: string, version: Version): Promise<DeviceList> =>
    readList(version, await fetch(address, listNode(version)));

  return {
    read,
    invalidate,
    async devicesOf(address, since = Date.now()) {
      const cached = cache.get(address);
      const askedAt = Date.now();
      const earliest = cached?.isSubscribed ? askedAt - LIST_TTL_MS : since;
      if (cached && cached.askedAt > earliest && cached.askedAt <= askedAt) return cached.peers;
      const before = changes;
      const lists = await Promise.all(VERSIONS.map((version) => read(address, version)));
      const ids = [...new Set(lists.flatMap((list) => [...list.keys()]))].slice(-LIMITS.devices);
      const peers = ids.map((id) =>
        VERSIONS.filter((_, at) => lists[at]?.has(id)).map((version) => ({ address, id, version })),
      );
      const isSubscribed =
        connection.jid.equals(address) ||
        ['to', 'both'].includes(roster.items.get(address)?.subscription ?? '');
      if (changes === before && ids.length > 0)
        cache.set(address, { peers, askedAt, isSubscribed });
      if (peers.flat().length !== cached?.peers.flat().length) noBundle.delete(address);
      return peers;
    },

    async bundleOf({ address, id, version }) {
      const name = `${version.name} ${id}`;
      if ((noBundle.get(address)?.get(name) ?? 0) > Date.now()) return undefined;
      const element = await fetch(address, ...bundleNode(version, id));
      try {
        const bundle = element && readBundle(version, element);
        if (bundle && isValidBundle(version, bundle)) return bundle;
      } catch {
        // A malformed bundle counts as missing.
      }
      const theirs = noBundle.get(address) ?? new Map<string, number>();
      noBundle.set(address, theirs.set(name, Date.now() + NO_BUNDLE_TTL_MS));
      return undefined;
    },
  };
}

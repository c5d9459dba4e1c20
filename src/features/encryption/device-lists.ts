/** Which devices people have, and their keys, as their servers tell. None of it is stored. */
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

/** For how long an answer holds where the server tells of changes, and that a bundle is lacking. */
const TOLD_MS = 60 * 60_000;
const LACKING_MS = 60_000;

export interface DeviceLists {
  /** Asks the server. */
  read(address: string, version: Version): Promise<DeviceList>;
  /**
   * For each device, the versions that it speaks, the better first. Where nobody tells of a change, the
   * answer is one that was asked for after `since`.
   */
  devicesOf(address: string, since?: number): Promise<Peer[][]>;
  /** Nothing if it has none, or none that is sound. */
  bundleOf(peer: Peer): Promise<Bundle | undefined>;
  /** Forgets what is known of them, unless it has this device already. */
  doubt(address: string, unlessItHas?: Peer): void;
}

export function deviceLists(
  context: FeatureContext,
  { events, roster }: { events: PersonalEvents; roster: Roster },
  onChange: (address: string) => void,
): DeviceLists {
  const { connection } = context;
  const known = new Map<string, { peers: Peer[][]; askedAt: number; isTold: boolean }>();
  /** By address, then by version and id: until when a device counts as having no bundle. */
  const lacking = new Map<string, Map<string, number>>();
  /** Counts up with each change, so that an answer that it has overtaken is not kept. */
  let changes = 0;
  context.advertise(...VERSIONS.map((version) => `${listNode(version)}+notify`));
  context.onLogout(() => [known, lacking].forEach((map) => map.clear()));

  function doubt(address: string, peer?: Peer): void {
    const has = ({ id, version }: Peer): boolean => id === peer?.id && version === peer.version;
    if (known.get(address)?.peers.flat().some(has)) return;
    changes++;
    known.delete(address);
    lacking.delete(address);
  }

  connection.stanzas.before(
    [instanceOf(PubSubEvent)],
    ({ from = connection.jid, node, isError }) => {
      if (isError || !from.isBare || !VERSIONS.some((version) => listNode(version) === node))
        return;
      const address = from.toString();
      // Anyone can send this, and each would have every waiting message tried again.
      if (!known.has(address) && !roster.items.has(address) && !connection.jid.equals(from)) return;
      doubt(address);
      onChange(address);
    },
  );

  /** Nothing if there is none for this user to see. A failure that may pass still rejects. */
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
    doubt,
    async devicesOf(address, since = Date.now()) {
      const cached = known.get(address);
      const askedAt = Date.now();
      const earliest = cached?.isTold ? askedAt - TOLD_MS : since;
      if (cached && cached.askedAt > earliest && cached.askedAt <= askedAt) return cached.peers;
      const before = changes;
      const lists = await Promise.all(VERSIONS.map((version) => read(address, version)));
      const ids = [...new Set(lists.flatMap((list) => [...list.keys()]))].slice(-LIMITS.devices);
      const peers = ids.map((id) =>
        VERSIONS.filter((_, at) => lists[at]?.has(id)).map((version) => ({ address, id, version })),
      );
      const isTold =
        connection.jid.equals(address) ||
        ['to', 'both'].includes(roster.items.get(address)?.subscription ?? '');
      if (changes === before && ids.length > 0) known.set(address, { peers, askedAt, isTold });
      if (peers.flat().length !== cached?.peers.flat().length) lacking.delete(address);
      return peers;
    },

    async bundleOf({ address, id, version }) {
      const name = `${version.name} ${id}`;
      if ((lacking.get(address)?.get(name) ?? 0) > Date.now()) return undefined;
      const element = await fetch(address, ...bundleNode(version, id));
      try {
        const bundle = element && readBundle(version, element);
        if (bundle && isValidBundle(version, bundle)) return bundle;
      } catch {
        // A malformed one is as good as none.
      }
      const theirs = lacking.get(address) ?? new Map<string, number>();
      lacking.set(address, theirs.set(name, Date.now() + LACKING_MS));
      return undefined;
    },
  };
}

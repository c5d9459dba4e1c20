/** XEP-0163 Personal Eventing, version 1.2: small things that a person publishes on their account. */
import { unlessRefused } from '../../connection/refusal';
import { instanceOf } from '../../handlers/guards';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { Jid } from '../../stanza/addresses/jid';
import { Iq } from '../../stanza/iq';
import { PubSubEvent } from '../../stanza/message';
import { StanzaError } from '../../stanza/stanza-error';
import { clone, xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { ItemLimit, MAX_ITEMS } from '../server/item-limit';
import {
  askForItems,
  nodeSettings,
  OWNER_NS,
  PUBSUB_NS,
  pubsubSet,
  setUpNode,
} from '../server/pubsub';
import { isLacking, orRefusal, refusalWarner } from '../server/refusals';
import type { Roster } from './roster';

const MOST_STRANGERS = 1000;

/** Receives a person's latest item, or `undefined` when they have none. */
export type Watcher = (address: string, payload: Element | undefined) => Promise<void>;

export interface PersonalEvents {
  /** Subscribes to the node's changes, from contacts and from the user's own account. */
  watch(node: string, watcher: Watcher): void;
  /** Fetches every watched node of someone whose changes the server does not push. */
  lookUp(address: string): Promise<void>;
  /** The latest item, or the one with this id. */
  fetch(address: string, node: string, id?: string): Promise<Element | undefined>;
  /** Publishes an item that anyone may read. With `isOneOfMany`, the node's other items stay. */
  publish(node: string, id: string, payload: Element, isOneOfMany?: boolean): Promise<void>;
  /** Removes the item or, without one, the node. */
  withdraw(node: string, id?: string): Promise<unknown>;
}

export function personalEvents(context: FeatureContext, roster: Roster): PersonalEvents {
  const { connection, log } = context;
  const watchers = new Map<string, Watcher>();
  /** The addresses that were looked up since the last login. */
  const asked = new Set<string>();
  context.onLogout(() => asked.clear());

  connection.stanzas.before([instanceOf(PubSubEvent)], async (event) => {
    const from = event.from ?? connection.jid;
    const address = from.toString();
    // Only a person's server sends from their bare address, and a stranger must not be able to use storage.
    const isWanted = roster.items.has(address) || asked.has(address) || from.equals(connection.jid);
    if (!isWanted || event.isError) return;
    const emptied = event.purge || event.isDeletion || event.retractions.length > 0;
    const payload = event.items.at(-1)?.payload;
    if (payload ?? emptied) await watchers.get(event.node ?? '')?.(address, payload);
  });

  async function fetch(address: string, node: string, id?: string): Promise<Element | undefined> {
    const items =
      id === undefined
        ? xml('items', { node, max_items: '1' })
        : xml('items', { node }, xml('item', { id }));
    return (await askForItems(context, items, Jid.fromWire(address))).at(-1)?.getChildElements()[0];
  }

  const set = pubsubSet.bind(undefined, context);
  const limit = new ItemLimit(context);
  const warn = refusalWarner(context);

  return {
    fetch,
    watch(node, watcher) {
      context.advertise(`${node}+notify`);
      watchers.set(node, watcher);
    },

    async lookUp(address) {
      const isSubscribed = ['to', 'both'].includes(roster.items.get(address)?.subscription ?? '');
      if (isSubscribed || asked.has(address)) return;
      if (asked.size >= MOST_STRANGERS) asked.clear();
      asked.add(address);
      const read = async ([node, watcher]: [string, Watcher]): Promise<void> => {
        try {
          await watcher(address, await fetch(address, node));
        } catch (error) {
          if (!(error instanceof StanzaError)) {
            asked.delete(address);
            log.info(describeFault(`Asking for ${node}`, error));
          } else if (error.type !== 'wait' && !error.condition.startsWith('remote-server')) {
            await watcher(address, undefined);
          }
        }
      };
      await Promise.all([...watchers].map(read));
    },

    withdraw: (node, id) =>
      id === undefined
        ? set(OWNER_NS, xml('delete', { node }))
        : set(PUBSUB_NS, xml('retract', { node }, xml('item', { id }))),

    async publish(node, id, payload, isOneOfMany = false) {
      const publish = (options?: Element): Promise<Iq> =>
        set(
          PUBSUB_NS,
          xml('publish', { node }, xml('item', { id }, clone(payload))),
          !!options && xml('publish-options', {}, options),
        );
      const openly = (items?: string): Promise<Iq> => publish(openAccess('publish-options', items));
      if (await unlessRefused(isOneOfMany ? limit.use(openly) : openly())) return;

      // Another client made the node with other settings, or the server takes no options.
      const setUp = (items?: string): Promise<void> =>
        setUpNode(context, node, openAccess('node_config', items));
      const refusal = await orRefusal(isOneOfMany ? limit.setUp(node, setUp) : setUp());
      await publish();
      if (!refusal || isLacking(refusal)) return;
      warn(
        t(
          '{0} does not let you publish for everyone, so people who are not your contacts may not get your nickname, avatar or encryption keys.',
          connection.jid.domain,
        ),
        refusal,
      );
    },
  };
}

function openAccess(purpose: string, items: string | undefined): Element {
  const limit: Record<string, string> = items === undefined ? {} : { [MAX_ITEMS]: items };
  return nodeSettings(purpose, { 'pubsub#access_model': 'open', ...limit });
}

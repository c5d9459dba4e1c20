/** A list that only the user's own devices can read (XEP-0223). */
import { unlessRefused } from '../../connection/refusal';
import type { Iq } from '../../stanza/iq';
import { StanzaError } from '../../stanza/stanza-error';
import { clone, xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { ItemLimit, MAX_ITEMS } from './item-limit';
import { askForItems, nodeSettings, PUBSUB_NS, pubsubSet, setUpNode } from './pubsub';

/** Without this feature, a server could show what is published to the user's contacts. */
export const PUBLISH_OPTIONS = `${PUBSUB_NS}#publish-options`;

const SETTINGS = {
  'pubsub#persist_items': 'true',
  'pubsub#send_last_published_item': 'never',
  'pubsub#access_model': 'whitelist',
};

export type NodeItem = [id: string | undefined, payload: Element | undefined];

export interface PrivateNode {
  read(): Promise<NodeItem[]>;
  publish(id: string, payload: Element): Promise<void>;
  retract(id: string): Promise<unknown>;
}

export function privateNode(context: FeatureContext, node: string): PrivateNode {
  const set = pubsubSet.bind(undefined, context);
  const limit = new ItemLimit(context);
  const all = (items: string): Record<string, string> => ({ ...SETTINGS, [MAX_ITEMS]: items });

  /** The node was configured by a separate request, so publishing sends only the access model. */
  let isConfigured = false;

  return {
    async read() {
      // Learnt early, so that an item published while the account closes is written in time.
      limit.learn().catch(() => undefined);
      try {
        const items = await askForItems(context, xml('items', { node }));
        return items.map((item) => [item.attrs.id, item.getChildElements()[0]]);
      } catch (error) {
        if (error instanceof StanzaError && error.condition === 'item-not-found') return [];
        throw error;
      }
    },

    async publish(id, payload) {
      const send = (options: Record<string, string>): Promise<Iq> =>
        set(
          PUBSUB_NS,
          xml('publish', { node }, xml('item', { id }, clone(payload))),
          xml('publish-options', {}, nodeSettings('publish-options', options)),
        );
      if (!isConfigured && (await unlessRefused(limit.use((items) => send(all(items)))))) return;
      // Another client made the node with other settings, or the server (ejabberd 23.01) takes few options.
      if (!isConfigured)
        await limit.setUp(node, (items) =>
          setUpNode(context, node, nodeSettings('node_config', all(items))),
        );
      await send({ 'pubsub#access_model': 'whitelist' }).catch((error: unknown) => {
        isConfigured = false;
        throw error;
      });
      isConfigured = true;
    },

    retract: (id) => set(PUBSUB_NS, xml('retract', { node, notify: 'true' }, xml('item', { id }))),
  };
}

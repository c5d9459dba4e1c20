/** A list that only the user's own devices can read (XEP-0223). */
import { unlessRefused } from '../../connection/refusal';
import { writeForm } from '../../stanza/form';
import { Iq } from '../../stanza/iq';
import { StanzaError } from '../../stanza/stanza-error';
import { clone, xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { ItemLimit, MAX_ITEMS } from './item-limit';
import { pubsubSet, setUpNode } from './pubsub-set';

const NS = 'http://jabber.org/protocol/pubsub';
/** Without this feature, a server could show what is published to the user's contacts. */
export const PUBLISH_OPTIONS = `${NS}#publish-options`;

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

function settings(purpose: string, values: Record<string, string>): Element {
  const fields = Object.entries(values).map(([name, value]) => ({ name, values: [value] }));
  return writeForm({
    type: 'submit',
    fields: [{ name: 'FORM_TYPE', type: 'hidden', values: [`${NS}#${purpose}`] }, ...fields],
  });
}

export function privateNode(context: FeatureContext, node: string): PrivateNode {
  const { requests } = context.connection;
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
        const reply = await requests.ask(
          Iq.get(xml('pubsub', { xmlns: NS }, xml('items', { node }))),
        );
        const items = reply.child('pubsub', NS)?.getChild('items', NS)?.getChildren('item', NS);
        return (items ?? []).map((item) => [item.attrs.id, item.getChildElements()[0]]);
      } catch (error) {
        if (error instanceof StanzaError && error.condition === 'item-not-found') return [];
        throw error;
      }
    },

    async publish(id, payload) {
      const send = (options: Record<string, string>): Promise<Iq> =>
        set(
          NS,
          xml('publish', { node }, xml('item', { id }, clone(payload))),
          xml('publish-options', {}, settings('publish-options', options)),
        );
      if (!isConfigured && (await unlessRefused(limit.use((items) => send(all(items)))))) return;
      // Another client made the node with other settings, or the server (ejabberd 23.01) takes few options.
      if (!isConfigured)
        await limit.setUp(node, (items) =>
          setUpNode(context, node, settings('node_config', all(items))),
        );
      await send({ 'pubsub#access_model': 'whitelist' }).catch((error: unknown) => {
        isConfigured = false;
        throw error;
      });
      isConfigured = true;
    },

    retract: (id) => set(NS, xml('retract', { node, notify: 'true' }, xml('item', { id }))),
  };
}

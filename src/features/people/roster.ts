/** The contact list (RFC 6121, section 2). */
import * as v from 'valibot';
import { t } from '../../model/l10n';
import type { RosterItem } from '../../model/people/contact';
import { badInput } from '../../model/problem';
import type { RosterChange } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { Iq } from '../../stanza/iq';
import { isOneOf } from '../../stanza/one-of';
import { StanzaError } from '../../stanza/stanza-error';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { maybe, operation, text } from '../operation';
import { askAtLogin } from '../server/refusals';

export const ROSTER_NS = 'jabber:iq:roster';
const VERSIONING_NS = 'urn:xmpp:features:rosterver';
const SUBSCRIPTIONS = ['none', 'to', 'from', 'both'] as const;
const EDIT = v.object({ name: maybe(v.string()), groups: maybe(v.array(v.string())) });

export interface Roster {
  items: ReadonlyMap<string, RosterItem>;
  /** Adds the item, or replaces its name and groups. */
  put(item: Pick<RosterItem, 'address' | 'name' | 'groups'>): Promise<void>;
  onRemoved(step: (address: string) => void): void;
  /** Whether this person may see the user's presence. */
  seesPresence(address: string): boolean;
}

export function createRoster(context: FeatureContext) {
  const { connection, commit, stored, personChanged, log } = context;
  const items = new Map(stored.roster.map((item) => [item.address, item]));

  const removals: ((address: string) => void)[] = [];
  let version = stored.memory.rosterVersion;

  async function set(item: Element): Promise<void> {
    await connection.requests.set(xml('query', { xmlns: ROSTER_NS }, item));
  }

  async function apply(query: Element, whole: boolean): Promise<void> {
    const change: RosterChange = { kind: 'roster', whole, items: [], removed: [] };
    for (const element of query.getChildren('item', ROSTER_NS)) {
      const address = Jid.fromWire(element.attrs.jid)?.bare.toString();
      if (address === undefined) continue;
      if (element.attrs.subscription === 'remove') change.removed.push(address);
      else change.items.push(readItem(address, element));
    }
    const replaced = whole ? [...items.keys()] : change.removed;
    for (const address of replaced) {
      items.delete(address);
      personChanged(address);
    }
    for (const item of change.items) {
      items.set(item.address, item);
      personChanged(item.address);
    }
    for (const address of replaced)
      if (!items.has(address)) removals.forEach((step) => step(address));
    version = query.attrs.ver;
    await commit([change, { kind: 'memory', values: { rosterVersion: version } }]);
  }

  async function fetch(): Promise<void> {
    const ver = connection.offers('ver', VERSIONING_NS) ? (version ?? '') : undefined;
    const reply = await connection.requests.ask(Iq.get(xml('query', { xmlns: ROSTER_NS, ver })));
    // An empty reply means that the stored roster is valid, and that any changes follow as pushes.
    if (reply.payload) await apply(reply.payload, true);
  }
  askAtLogin(context, fetch, (domain) =>
    t('{0} did not give your contacts, so the list may be out of date.', domain),
  );

  context.onDataLoss(() =>
    commit([
      { kind: 'roster', whole: true, items: [...items.values()], removed: [] },
      { kind: 'memory', values: { rosterVersion: version } },
    ]),
  );

  connection.requests.answer('set', 'query', ROSTER_NS, async ({ from }, query) => {
    if (from && !from.equals(connection.jid)) {
      log.warn(`Ignored a roster push from ${JSON.stringify(from)}.`);
      throw new StanzaError('service-unavailable', 'cancel');
    }
    await apply(query, false);
    return undefined;
  });

  const shared: Roster = {
    items,
    put: ({ address, name, groups }) =>
      set(
        xml(
          'item',
          { jid: address, name },
          groups.map((group) => xml('group', {}, group)),
        ),
      ),
    onRemoved: (step) => void removals.push(step),
    seesPresence: (address) => ['from', 'both'].includes(items.get(address)?.subscription ?? ''),
  };

  const operations = {
    /** Changes a contact's name or groups. An empty name removes the name. */
    editContact: operation(
      { takes: [text('address'), ['edit', EDIT]], mayRepeat: true },
      async (address: string, edit: { name?: string; groups?: string[] }) => {
        const item = items.get(await context.conversationWith(address));
        if (!item) throw badInput(t('{0} is not in your contacts.', address));
        const name = (edit.name ?? item.name)?.trim() || undefined;
        const groups = new Set((edit.groups ?? item.groups).map((group) => group.trim()));
        await shared.put({ address: item.address, name, groups: [...groups].filter(Boolean) });
      },
    ),

    /** Removes a contact. Neither sees the other's presence any more. */
    removeContact: operation(
      { takes: [text('address')], mayRepeat: false },
      async (address: string) =>
        set(xml('item', { jid: await context.conversationWith(address), subscription: 'remove' })),
    ),
  };
  return { ...shared, operations };
}

function readItem(address: string, element: Element): RosterItem {
  const { subscription, ask } = element.attrs;
  const name = element.attrs.name?.trim();
  const groups = element.getChildren('group', ROSTER_NS).map((group) => group.getText());
  return {
    address,
    ...(name && { name }),
    groups: [...new Set(groups)].filter((group) => group.trim() !== ''),
    subscription: isOneOf(SUBSCRIPTIONS, subscription) ? subscription : 'none',
    asked: ask === 'subscribe',
  };
}

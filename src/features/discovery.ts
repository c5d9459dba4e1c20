/** XEP-0030 Service Discovery, version 2.5. */
import type { Form } from '../model/form';
import { xml, type Element } from '../stanza/element';
import { FORM_NS, readForm } from '../stanza/form';
import { Iq } from '../stanza/iq';
import { Jid } from '../stanza/jid';
import { StanzaError } from '../stanza/stanza-error';
import { RSM_NS } from './archive-query';
import { CAPS_NODE, capsHash } from './caps-hash';
import type { FeatureContext } from './feature';
import { unlessRefused } from '../connection/refusal';

const NS = 'http://jabber.org/protocol/disco#info';
const ITEMS_NS = 'http://jabber.org/protocol/disco#items';

export interface Identity {
  category: string;
  type: string;
  lang?: string;
  name?: string;
}

export interface Info {
  identities: Identity[];
  features: string[];
  forms: Form[];
}

export interface Item {
  address: string;
  node?: string;
  name?: string;
}

/** Of a list that is given in pages. */
const MOST_ITEMS = 10_000;

export interface Discovery {
  /** What Natter is and understands. */
  own(): Info;
  ask(jid: Jid, node?: string): Promise<Info>;
  items(jid: Jid, node?: string): Promise<Item[]>;
  /** The user's server and its parts, as far as they answer. */
  services(): Promise<{ jid: Jid; info: Info }[]>;
  /** For a step of a login that comes after this feature's: resolves when `accountHas` can tell. */
  accountKnown(): Promise<void>;
  /** Whether the user's account on the server has this feature. */
  accountHas(feature: string): boolean;
}

export function discovery({
  connection,
  advertise,
  advertised,
  onLogin,
}: FeatureContext): Discovery {
  let accountFeatures: string[] = [];
  advertise(NS, ITEMS_NS);

  const own = (): Info => ({
    identities: [{ category: 'client', type: 'pc', name: 'Natter' }],
    features: [...advertised].sort(),
    forms: [],
  });

  async function ask(jid: Jid, node?: string): Promise<Info> {
    const reply = await connection.requests.ask(Iq.get(xml('query', { xmlns: NS, node }), jid));
    return readInfo(reply.child('query', NS) ?? xml('query'));
  }

  async function items(jid: Jid, node?: string): Promise<Item[]> {
    const found: Item[] = [];
    for (let after: string | undefined; found.length < MOST_ITEMS;) {
      const paging = after !== undefined && xml('set', { xmlns: RSM_NS }, xml('after', {}, after));
      const request = Iq.get(xml('query', { xmlns: ITEMS_NS, node }, paging), jid);
      const query = (await connection.requests.ask(request)).child('query', ITEMS_NS);
      const page = query?.getChildren('item', ITEMS_NS) ?? [];
      for (const { attrs } of page) {
        const address = Jid.fromWire(attrs.jid)?.toString();
        if (address !== undefined) found.push({ address, node: attrs.node, name: attrs.name });
      }
      const last = query?.getChild('set', RSM_NS)?.getChild('last', RSM_NS)?.getText();
      if (!last || last === after || page.length === 0) break;
      after = last;
    }
    return found;
  }

  async function services(): Promise<{ jid: Jid; info: Info }[]> {
    const home = Jid.fromWire(connection.jid.domain) as Jid;
    const parts = ((await unlessRefused(items(home))) ?? []).flatMap(
      ({ address }) => Jid.fromWire(address) ?? [],
    );
    const hosts = [home, ...parts.filter((jid) => jid.isDomain && !jid.equals(home))];
    const found = await Promise.all(
      hosts.map((jid) =>
        ask(jid).then(
          (info) => [{ jid, info }],
          () => [],
        ),
      ),
    );
    return found.flat();
  }

  connection.requests.answer('get', 'query', NS, (_, { attrs: { node } }) => {
    const info = own();
    if (node && node !== `${CAPS_NODE}#${capsHash(info) ?? ''}`)
      throw new StanzaError('item-not-found', 'cancel');
    return xml(
      'query',
      { xmlns: NS, node },
      info.identities.map((identity) => xml('identity', { ...identity })),
      info.features.map((feature) => xml('feature', { var: feature })),
    );
  });

  connection.requests.answer('get', 'query', ITEMS_NS, (_, { attrs: { node } }) => {
    if (node) throw new StanzaError('item-not-found', 'cancel');
    return xml('query', { xmlns: ITEMS_NS });
  });

  async function learnAccount(): Promise<void> {
    accountFeatures = (await unlessRefused(ask(connection.jid)))?.features ?? [];
  }
  let learning = Promise.resolve();
  onLogin(() => (learning = learnAccount()));

  return {
    own,
    ask,
    items,
    services,
    accountKnown: () => learning,
    accountHas: (feature) => accountFeatures.includes(feature),
  };
}

function readInfo(query: Element): Info {
  return {
    identities: query.getChildren('identity', NS).map(({ attrs }) => ({
      category: attrs.category ?? '',
      type: attrs.type ?? '',
      lang: attrs['xml:lang'],
      name: attrs.name,
    })),
    features: query.getChildren('feature', NS).map(({ attrs }) => attrs.var ?? ''),
    forms: query.getChildren('x', FORM_NS).flatMap((x) => readForm(x) ?? []),
  };
}

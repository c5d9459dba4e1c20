/** XEP-0030 Service Discovery, version 2.5. */
import type { Form } from '../model/form';
import { xml, type Element } from '../stanza/element';
import { FORM_NS, readForm } from '../stanza/form';
import { Iq } from '../stanza/iq';
import type { Jid } from '../stanza/jid';
import { StanzaError } from '../stanza/stanza-error';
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

export interface Discovery {
  /** What Natter is and understands. */
  own(): Info;
  ask(jid: Jid, node?: string): Promise<Info>;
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

  onLogin(async () => {
    accountFeatures = (await unlessRefused(ask(connection.jid)))?.features ?? [];
  });

  return { own, ask, accountHas: (feature) => accountFeatures.includes(feature) };
}

export function readInfo(query: Element): Info {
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

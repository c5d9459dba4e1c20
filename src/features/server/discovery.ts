/** XEP-0030 Service Discovery, version 2.5. */
import { unlessRefused } from '../../connection/refusal';
import { t } from '../../model/l10n';
import { NatterError, toProblem } from '../../model/problem';
import { remember } from '../../model/storage/memory';
import { Jid } from '../../stanza/addresses/jid';
import { FORM_NS, readForm } from '../../stanza/form';
import { StanzaError } from '../../stanza/stanza-error';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { SID_NS } from '../message-ids';
import { MAM_NS, RSM_NS } from '../namespaces';
import { CAPS_NODE, capsHash } from './caps-hash';
import type { Info } from './info';
import { askAtLogin, isLacking, unlessLacking } from './refusals';

const NS = 'http://jabber.org/protocol/disco#info';
const ITEMS_NS = 'http://jabber.org/protocol/disco#items';

export interface Item {
  address: string;
  node?: string;
  name?: string;
}

/** Paging through a list stops at this many items. */
const MOST_ITEMS = 10_000;

export interface Discovery {
  /** Natter's own identity and features. */
  own(): Info;
  ask(jid: Jid, node?: string): Promise<Info>;
  items(jid: Jid, node?: string): Promise<Item[]>;
  /**
   * The user's server and those of its components that answer. With `isWanted`, only the matching ones.
   * If none matches and a component failed to answer, this rejects with that failure.
   */
  services(isWanted?: (info: Info) => boolean): Promise<{ jid: Jid; info: Info }[]>;
  /** Resolves when `accountHas` is up to date. For login steps that are registered after this feature's. */
  accountKnown(): Promise<void>;
  /** Whether the user's account on the server has this feature. */
  accountHas(feature: string): boolean;
}

export async function askInfo(
  connection: FeatureContext['connection'],
  jid: Jid | undefined,
  node?: string,
): Promise<Info> {
  const reply = await connection.requests.get(xml('query', { xmlns: NS, node }), jid);
  return readInfo(reply ?? xml('query'));
}

export function createDiscovery(context: FeatureContext): Discovery {
  const { connection, advertise, advertised } = context;
  // What the last login did not acknowledge may come before the server has answered any request.
  let accountFeatures = context.stored.memory.hasStanzaIds ? [SID_NS] : [];
  advertise(NS, ITEMS_NS);

  const own = (): Info => ({
    identities: [{ category: 'client', type: 'pc', name: 'Natter' }],
    features: [...advertised].sort(),
    forms: [],
  });

  const ask: Discovery['ask'] = (jid, node) => askInfo(connection, jid, node);

  async function items(jid: Jid, node?: string): Promise<Item[]> {
    const found: Item[] = [];
    for (let after: string | undefined; found.length < MOST_ITEMS;) {
      const paging = after !== undefined && xml('set', { xmlns: RSM_NS }, xml('after', {}, after));
      const request = xml('query', { xmlns: ITEMS_NS, node }, paging);
      const query = await connection.requests.get(request, jid);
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

  async function services(isWanted?: (info: Info) => boolean): Promise<{ jid: Jid; info: Info }[]> {
    const home = Jid.fromWire(connection.jid.domain) as Jid;
    const parts = ((await unlessLacking(items(home))) ?? []).flatMap(
      ({ address }) => Jid.fromWire(address) ?? [],
    );
    const hosts = [home, ...parts.filter((jid) => jid.isDomain && !jid.equals(home))];
    let failure: Error | undefined;
    const answers = await Promise.all(
      hosts.map((jid) =>
        ask(jid).then(
          (info) => ((isWanted?.(info) ?? true) ? [{ jid, info }] : []),
          (error: unknown) => {
            if (!isLacking(error))
              failure ??= new NatterError(
                'unreachable',
                t('{0} does not say what it offers. {1}', jid.toString(), toProblem(error).message),
              );
            return [];
          },
        ),
      ),
    );
    const found = answers.flat();
    if (isWanted && failure && found.length === 0) throw failure;
    return found;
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

  /** Assumes an archive unless the server denies it. After another error, the first query reports the cause. */
  async function archiveFeatures(): Promise<string[]> {
    try {
      await connection.requests.get(xml('query', { xmlns: MAM_NS }));
      // XEP-0313 requires an archive to assign stanza ids that can be trusted.
      return [MAM_NS, SID_NS];
    } catch (error) {
      if (!(error instanceof StanzaError)) throw error;
      return isLacking(error) ? [] : [MAM_NS];
    }
  }

  function setAccountFeatures(features: string[]): void {
    const hasStanzaIds = features.includes(SID_NS);
    if (hasStanzaIds !== accountFeatures.includes(SID_NS))
      context.accept([], [remember('hasStanzaIds', hasStanzaIds)]);
    accountFeatures = features;
  }

  async function learnAccount(): Promise<void> {
    try {
      setAccountFeatures((await ask(connection.jid)).features);
    } catch (error) {
      // The features from an earlier login are kept.
      if (error instanceof StanzaError && !accountFeatures.includes(MAM_NS))
        setAccountFeatures([...new Set([...accountFeatures, ...(await archiveFeatures())])]);
      throw error;
    }
  }
  let learning = Promise.resolve();
  askAtLogin(
    context,
    () => (learning = learnAccount()),
    (domain) =>
      t(
        '{0} does not say what your account can do, so bookmarks and encryption may not work.',
        domain,
      ),
  );

  return {
    own,
    ask,
    items,
    services,
    accountKnown: () => unlessRefused(learning),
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

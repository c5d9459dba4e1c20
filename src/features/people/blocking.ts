/** XEP-0191 Blocking Command, version 1.3, with XEP-0377 Spam Reporting. */
import * as v from 'valibot';
import { unlessRefused } from '../../connection/refusal';
import { t } from '../../model/l10n';
import { badInput, NatterError } from '../../model/problem';
import { Jid } from '../../stanza/addresses/jid';
import { StanzaError } from '../../stanza/stanza-error';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { maybe, operation, text } from '../operation';
import type { Discovery } from '../server/discovery';
import { askAtLogin, unlessLacking } from '../server/refusals';

const NS = 'urn:xmpp:blocking';
const REPORTING_NS = 'urn:xmpp:reporting:1';

function addressesIn(list: Element | undefined): string[] {
  return (list?.getChildren('item', NS) ?? []).flatMap(
    ({ attrs }) => Jid.fromWire(attrs.jid)?.toString() ?? [],
  );
}

export function createBlocking(context: FeatureContext, server: Discovery) {
  const { connection, emit, tell, log } = context;
  let blocked: string[] = [];
  const setList = (addresses: string[]): void =>
    emit({ kind: 'blocked', addresses: (blocked = [...new Set(addresses)]) });
  const without = (gone: string[]): string[] =>
    blocked.filter((address) => !gone.includes(address));

  async function fetch(): Promise<void> {
    const request = xml('blocklist', { xmlns: NS });
    setList(addressesIn(await unlessLacking(connection.requests.get(request))));
  }
  askAtLogin(context, fetch, (domain) =>
    t(
      '{0} did not say whom you have blocked. They stay blocked, but may not show as such.',
      domain,
    ),
  );

  for (const name of ['block', 'unblock']) {
    connection.requests.answer('set', name, NS, ({ from }, push) => {
      if (from && !from.equals(connection.jid)) {
        log.warn(`Ignored a block list push from ${JSON.stringify(from)}.`);
        throw new StanzaError('service-unavailable', 'cancel');
      }
      const named = addressesIn(push);
      setList(name === 'block' ? [...blocked, ...named] : named.length > 0 ? without(named) : []);
      return undefined;
    });
  }

  async function set(name: string, item: Element): Promise<void> {
    try {
      await connection.requests.set(xml(name, { xmlns: NS }, item));
    } catch (error) {
      const isLacking =
        error instanceof StanzaError &&
        ['service-unavailable', 'feature-not-implemented'].includes(error.condition);
      throw isLacking
        ? new NatterError('policy', t('{0} cannot block people.', connection.jid.domain))
        : error;
    }
  }

  const operations = {
    /** Has the server drop everything that this address sends and, with `report`, tells the server why. */
    block: operation(
      {
        takes: [text('address'), ['report', maybe(v.picklist(['spam', 'abuse']))]],
        mayRepeat: true,
      },
      async (address: string, report?: 'spam' | 'abuse') => {
        const jid = await context.conversationWith(address);
        if (connection.jid.equals(jid)) throw badInput(t('{0} is your own address.', jid));
        const why =
          report && xml('report', { xmlns: REPORTING_NS, reason: `urn:xmpp:reporting:${report}` });
        await set('block', xml('item', { jid }, why));
        setList([...blocked, jid]);
        const { domain } = connection.jid;
        if (!report) return;
        const info = await unlessRefused(server.ask(Jid.fromWire(domain) as Jid));
        if (info?.features.includes(REPORTING_NS)) return;
        tell(
          t(
            '{0} is blocked, but {1} does not say that it takes reports. Tell its administrator yourself.',
            jid,
            domain,
          ),
        );
      },
    ),

    /** Undoes `block`. */
    unblock: operation({ takes: [text('address')], mayRepeat: true }, async (address: string) => {
      const jid = blocked.includes(address) ? address : await context.conversationWith(address);
      await set('unblock', xml('item', { jid }));
      setList(without([jid]));
    }),
  };
  return { operations, all: (): string[] => [...blocked] };
}

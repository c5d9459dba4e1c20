/** What a server's stream features offer for signing in, with its channel bindings (XEP-0440, version 1.0). */
import type { Element } from '../../stanza/xml/element';
import { SASL2_NS, SASL_NS } from './sasl';

export const FAST_NS = 'urn:xmpp:fast:0';
const BINDING_NS = 'urn:xmpp:sasl-cb:0';

export interface Offer {
  isSasl2: boolean;
  mechanisms: string[];
  tokenMechanisms: string[];
  /** Absent if the server lists none. */
  bindings: string[] | undefined;
  /** What may be asked for along with authentication. */
  inline: Element | undefined;
  /** The server offers only SASL2. */
  isSasl2Only: boolean;
}

function mechanismsIn(list: Element | undefined): string[] {
  const all = list?.getChildren('mechanism', list.getNS() ?? '') ?? [];
  return all.map((one) => one.getText().trim());
}

/** Uses SASL2, unless the older SASL list has a stronger password mechanism. */
export function readOffer(features: Element, mayUseSasl2: boolean): Offer {
  const modern = features.getChild('authentication', SASL2_NS);
  const older = features.getChild('mechanisms', SASL_NS);
  const isSasl2 = !!modern && (!older || (mayUseSasl2 && rank(modern) >= rank(older)));
  const inline = isSasl2 ? modern.getChild('inline', SASL2_NS) : undefined;
  return {
    isSasl2,
    mechanisms: mechanismsIn(isSasl2 ? modern : older),
    tokenMechanisms: mechanismsIn(inline?.getChild('fast', FAST_NS)).filter((name) =>
      name.startsWith('HT-'),
    ),
    bindings: features
      .getChild('sasl-channel-binding', BINDING_NS)
      ?.getChildren('channel-binding', BINDING_NS)
      .map(({ attrs }) => attrs.type ?? ''),
    inline,
    isSasl2Only: !older,
  };
}

function rank(list: Element): number {
  const names = mechanismsIn(list);
  return [/^PLAIN$/, /^SCRAM-SHA-(1|256)$/, /^SCRAM-SHA-(1|256)-PLUS$/].findLastIndex((kind) =>
    names.some((name) => kind.test(name)),
  );
}

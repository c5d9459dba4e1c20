/** XEP-0030 Service Discovery, version 2.5: what the user's own account can do. */
import { xml } from '../stanza/element';
import { Iq } from '../stanza/iq';
import type { FeatureContext } from './feature';
import { unlessRefused } from './refusal';

const NS = 'http://jabber.org/protocol/disco#info';

export interface ServerSupport {
  has(feature: string): boolean;
}

export function serverSupport({ connection, onLogin }: FeatureContext): ServerSupport {
  let features = new Set<string | undefined>();

  onLogin(async () => {
    const query = Iq.get(xml('query', { xmlns: NS }), connection.jid);
    const reply = await unlessRefused(connection.requests.ask(query));
    features = new Set(reply?.payload?.getChildren('feature', NS).map(({ attrs }) => attrs.var));
  });

  return { has: (feature) => features.has(feature) };
}

/** XEP-0199 XMPP Ping, version 2.0. */
import type { FeatureContext } from '../feature';

const NS = 'urn:xmpp:ping';

export function ping({ connection, advertise }: FeatureContext): void {
  advertise(NS);
  connection.requests.answer('get', 'ping', NS, () => undefined);
}

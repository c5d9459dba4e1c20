/** XEP-0280 Message Carbons, version 1.0: the source for what other devices send and receive. */
import { t } from '../../model/l10n';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import { FORWARD_NS, forwardedMessage, toEnvelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { readIds, SID_NS } from '../message-ids';
import type { Discovery } from '../server/discovery';
import { askAtLogin } from '../server/refusals';

const NS = 'urn:xmpp:carbons:2';

export function carbons(context: FeatureContext, server: Discovery): void {
  const { connection, accept, log } = context;
  context.advertise(NS);

  askAtLogin(
    context,
    () => connection.requests.set(xml('enable', { xmlns: NS })),
    (domain) =>
      t(
        '{0} does not copy messages between your devices, so some show here only at the next sign-in.',
        domain,
      ),
  );

  for (const name of ['sent', 'received']) {
    connection.stanzas.on('message', [child(name, NS)], ({ from }, carbon) => {
      const own = connection.jid;
      if (!own.equals(from))
        return log.warn(`Ignored a carbon from ${JSON.stringify(from ?? '')}.`);

      const message = forwardedMessage(carbon.getChild('forwarded', FORWARD_NS));
      if (!message) return;
      const ids = readIds(message, server.accountHas(SID_NS) ? own : undefined);
      const envelope = toEnvelope(message, own, { source: 'carbon', ids });
      if (envelope) accept([envelope]);
    });
  }
}

/** The source for messages that the server delivers directly, offline ones included. */
import { toEnvelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { readIds, SID_NS } from '../message-ids';
import type { Discovery } from '../server/discovery';

export function live({ connection, accept, advertise }: FeatureContext, server: Discovery): void {
  advertise(SID_NS);
  connection.stanzas.on(
    'message',
    (message) => {
      const own = connection.jid;
      const ids = readIds(message, server.accountHas(SID_NS) ? own : undefined);
      const envelope = toEnvelope(message, own, { source: 'live', ids });
      if (envelope) accept([envelope]);
    },
    // Last, so that carbons and archive results are taken by their own sources.
    { priority: -1 },
  );
}

/** The source for messages that the server delivers directly, offline ones included. */
import type { FeatureContext } from './feature';
import { readIds, SID_NS } from './message-ids';
import type { ServerSupport } from './server-support';

export function live({ connection, accept }: FeatureContext, server: ServerSupport): void {
  connection.stanzas.on(
    'message',
    [{ isGroupchat: false }],
    (message) => {
      const own = connection.jid;
      const sender = message.from?.bare.toString() ?? own.domain;
      const now = Date.now();
      accept({
        conversation: sender,
        sender,
        // A note to oneself comes back from the server, and is the message that was sent.
        direction: own.equals(sender) ? 'out' : 'in',
        time: Math.min(message.delay?.stamp.getTime() ?? now, now),
        arrivedAt: now,
        ids: readIds(message, server.has(SID_NS) ? own : undefined),
        message,
        element: message.element,
        changes: [],
      });
    },
    // A message that wraps another belongs to its own source.
    { priority: -1 },
  );
}

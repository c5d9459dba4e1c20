/** XEP-0308 Last Message Correction, version 1.2. */
import { t } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import { editorOperation, operation, text } from '../operation';
import type { Outbox } from '../sending/outbox';
import { BEFORE_CUTTING, type Fallbacks } from './fallbacks';

const NS = 'urn:xmpp:message-correct:0';

export function createCorrections(
  { envelopes, advertise, lookUp }: FeatureContext,
  outbox: Outbox,
  fallbacks: Fallbacks,
) {
  advertise(NS);

  envelopes.on(
    'message',
    [child('replace', NS)],
    (envelope, { attrs }) => {
      if (attrs.id) fallbacks.understood(envelope, { namespaces: [NS] });
    },
    BEFORE_CUTTING,
  );

  envelopes.on(
    'message',
    [child('replace', NS)],
    (envelope, { attrs: { id: target } }) => {
      if (!target) return;
      envelope.changes = envelope.changes.map((change) =>
        change.kind === 'message' ? { ...change, kind: 'correction', target } : change,
      );
    },
    STAGES.meaning,
  );

  envelopes.on('leaving', ({ item, message }) => {
    if (item.replaces !== undefined)
      message.append(xml('replace', { xmlns: NS, id: item.replaces }));
  });

  async function replace(id: string, body: string, wireId?: string): Promise<void> {
    const { message, ids } = await lookUp(id);
    const target = ids.id;
    if (message.direction !== 'out' || target === undefined || message.retracted) {
      throw badInput(t('Only a message that you sent, with an id, can be edited.'));
    }
    // An encrypted message's correction is encrypted too, whatever the conversation's mode is now.
    const details = message.encryption && { encryption: 'omemo' as const };
    // A failed message never arrived, so the new text is sent as a new message.
    if (message.status === 'failed') {
      await outbox.queue(message.conversation, body, { continues: id, wireId, details });
    } else if (body !== message.body) {
      const arrival = outbox.compose(message.conversation, body, target, wireId);
      await outbox.post({
        ...arrival,
        kind: 'correction',
        target,
        details: details ?? arrival.details,
      });
    }
  }

  return {
    /** Replaces the text of a message that the user sent. Resolves once that is on disk. */
    correct: operation(
      { takes: [text('id'), text('body')], mayRepeat: false },
      (id: string, body: string) => replace(id, body),
    ),
    /** Like `correct`, but calls with the same `wireId` make one correction. */
    correctOnce: editorOperation({ mayRepeat: true }, replace),
  };
}

/**
 * XEP-0424 Message Retraction, version 0.4, and XEP-0425 Moderated Message Retraction, version 0.3.
 * Many servers still use their earlier forms, inside XEP-0422's `apply-to`.
 */
import { HALT } from '../../handlers/dispatcher';
import { t } from '../../model/l10n';
import type { Retraction } from '../../model/messages/chat';
import { badInput, NatterError } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import { xml, type Element } from '../../stanza/xml/element';
import { referenceIn, STAGES, type Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { storeHint } from '../hints';
import { referenceTo } from '../message-ids';
import { FALLBACK_NS } from '../namespaces';
import { maybeText, operation, text } from '../operation';
import { MODERATE_NS, OLD_MODERATE_NS } from '../rooms/info';
import type { Rooms } from '../rooms/rooms';
import type { SendNow } from '../sending/send-now';

const NS = 'urn:xmpp:message-retract:1';
const OLD_NS = 'urn:xmpp:message-retract:0';
const FASTEN_NS = 'urn:xmpp:fasten:0';

/** `holder` has `<reason/>`. It is the parent of `<moderated/>` in the new form, and that element in the old. */
function readRetraction(holder: Element): Retraction {
  const moderated =
    holder.name === 'moderated' ? holder : holder.getChild('moderated', MODERATE_NS);
  if (!moderated) return {};
  const reason = holder
    .getChildElements()
    .find(({ name }) => name === 'reason')
    ?.getText()
    .trim();
  return {
    moderator: splitOccupant(moderated.attrs.by ?? '')[1] ?? '',
    reason: reason?.slice(0, 300) || undefined,
  };
}

function findRequest({ message }: Envelope): { target?: string; holder: Element } | undefined {
  const retract = message.child('retract', NS);
  if (retract) return { target: retract.attrs.id, holder: retract };
  const applyTo = message.child('apply-to', FASTEN_NS);
  const holder = applyTo?.getChild('moderated', OLD_MODERATE_NS) ?? applyTo;
  return holder?.getChild('retract', OLD_NS) && { target: applyTo?.attrs.id, holder };
}

function findTombstone({ message }: Envelope): Element | undefined {
  const moderated = message.child('moderated', OLD_MODERATE_NS);
  if (moderated?.getChild('retracted', OLD_NS)) return moderated;
  return message.child('retracted', NS) ?? message.child('retracted', OLD_NS);
}

export function retractions(context: FeatureContext, rooms: Rooms, sendNow: SendNow) {
  context.advertise(NS, MODERATE_NS, OLD_MODERATE_NS);

  context.envelopes.on(
    'message',
    (envelope) => {
      const { message, inRoom, place, details } = envelope;
      const tombstone = place && !message.body ? findTombstone(envelope) : undefined;
      // Only a room has moderators.
      if (tombstone) details.retracted = inRoom ? readRetraction(tombstone) : {};
      const { target, holder } = findRequest(envelope) ?? {};
      if (!target || !holder || message.isError) return undefined;
      const retracted = readRetraction(holder);
      const isAuthorised = retracted.moderator === undefined || (inRoom && message.from?.isBare);
      if (isAuthorised)
        envelope.changes.push({ ...referenceIn(envelope, target), kind: 'retraction', retracted });
      return HALT;
    },
    STAGES.fallback,
  );

  async function moderate(
    conversation: string,
    id: string,
    reason: string | undefined,
  ): Promise<void> {
    const room = rooms.joined(conversation);
    const namespace = room.info?.moderation;
    if (!namespace)
      throw new NatterError(
        'room-refused',
        t('{0} does not let moderators remove messages.', conversation),
      );
    const why = reason?.trim() ? xml('reason', {}, reason.trim()) : undefined;
    const request =
      namespace === MODERATE_NS
        ? xml('moderate', { xmlns: namespace, id }, xml('retract', { xmlns: NS }), why)
        : xml(
            'apply-to',
            { xmlns: FASTEN_NS, id },
            xml('moderate', { xmlns: namespace }, xml('retract', { xmlns: OLD_NS }), why),
          );
    await context.connection.requests.set(request, room.jid);
    await context.allStored();
  }

  return {
    /** Takes back the user's own message or, as a moderator, someone else's. It needs a connection. */
    retract: operation(
      { takes: [text('id'), maybeText('reason')], mayRepeat: true },
      async (id: string, reason?: string) => {
        const stored = await context.lookUp(id);
        const { conversation, direction, type, status, retracted } = stored.message;
        if (retracted) return;
        if (status === 'pending')
          throw badInput(t('That message has not been sent yet. Cancel it instead.'));
        if (direction === 'in' && type === 'groupchat')
          return moderate(conversation, referenceTo(stored), reason);
        if (direction === 'in') throw badInput(t('Only your own messages can be taken back.'));
        const target =
          type === 'groupchat' ? referenceTo(stored) : (stored.ids.id ?? referenceTo(stored));
        await sendNow(
          conversation,
          [
            xml('retract', { xmlns: NS, id: target }),
            xml('fallback', { xmlns: FALLBACK_NS, for: NS }),
            storeHint(),
          ],
          {
            body: '/me took back an earlier message, which your client cannot remove.',
            mustEncrypt: stored.message.encryption !== undefined,
            about: stored,
          },
        );
        const info = rooms.get(conversation)?.info;
        if (info && !info.hasOccupantIds && !info.showsAddresses && !stored.message.encryption) {
          context.tell(
            t(
              'Others may still see the message: {0} cannot prove that the deletion is yours.',
              conversation,
            ),
          );
        }
      },
    ),

    /** Erases, on this device, the text of a deleted message that is only hidden. */
    eraseHidden: operation({ takes: [text('id')], mayRepeat: true }, async (id: string) => {
      await context.commit([{ kind: 'erase-hidden', id }]);
    }),
  };
}

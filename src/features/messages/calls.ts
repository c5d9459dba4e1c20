/**
 * XEP-0353 Jingle Message Initiation, version 0.8, receive only. Natter cannot take a call, so it
 * advertises nothing and answers nothing: a refusal would silence the user's phone too.
 */
import { LIMITS } from '../../model/limits';
import { ANY_CALLER, callId, type CallSignal } from '../../model/messages/call';
import type { Element } from '../../stanza/xml/element';
import { STAGES, type Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { BEFORE_CUTTING, type Fallbacks } from './fallbacks';

/** Versions 0.4 and 0.5 of the XEP used the second namespace. */
const NAMESPACES = ['urn:xmpp:jingle-message:0', 'urn:xmpp:jingle-message:1'];
const JINGLE_NS = 'urn:xmpp:jingle:1';
const RTP_NS = 'urn:xmpp:jingle:apps:rtp:1';

const SIGNALS = new Map<string, CallSignal>([
  ['proceed', 'answer'],
  ['accept', 'answer'],
  ['reject', 'decline'],
  ['retract', 'retract'],
  ['finish', 'finish'],
]);

interface CallAction {
  id: string;
  /** Absent for the proposal itself. */
  signals?: CallSignal[];
  isVideo?: boolean;
}

function readProposal(id: string, propose: Element): CallAction | undefined {
  const descriptions = propose.getChildElements().filter(({ name }) => name === 'description');
  const media = descriptions.filter((one) => one.getNS() === RTP_NS);
  // A file transfer is proposed in the same way.
  if (descriptions.length > 0 && media.length === 0) return undefined;
  return { id, isVideo: media.some(({ attrs }) => attrs.media === 'video') || undefined };
}

function meaningOf(signal: CallSignal, action: Element): CallSignal[] {
  const has = (parent: Element | undefined, names: string[]): boolean =>
    parent?.getChildElements().some(({ name }) => names.includes(name)) ?? false;
  // Another call replaced this one: two people called at once, or the caller changed devices.
  if (has(action, ['tie-break', 'migrated'])) return ['finish'];
  // Unless the call was answered, these reasons mean that the caller has given up.
  const isGivenUp = has(action.getChild('reason', JINGLE_NS), ['expired', 'timeout', 'cancel']);
  return signal === 'finish' && isGivenUp ? ['finish', 'retract'] : [signal];
}

function read({ element, message, inRoom }: Envelope): CallAction | undefined {
  const action = element.getChildElements().find((one) => NAMESPACES.includes(one.getNS() ?? ''));
  const session = action?.attrs.id;
  if (!action || !session || session.length > LIMITS.idLength || inRoom || message.isError)
    return undefined;
  const id = callId(session);
  if (action.name === 'propose') return readProposal(id, action);
  const signal = SIGNALS.get(action.name);
  return signal && { id, signals: meaningOf(signal, action) };
}

export function calls({ envelopes, connection }: FeatureContext, fallbacks: Fallbacks): void {
  const actions = new WeakMap<Envelope, CallAction>();

  envelopes.on(
    'message',
    (envelope) => {
      const action = read(envelope);
      if (!action) return;
      actions.set(envelope, action);
      fallbacks.understood(envelope, { namespaces: NAMESPACES, standsAlone: true });
      // A caller takes a receipt to mean that a device is ringing.
      for (const request of envelope.element.getChildren('request', 'urn:xmpp:receipts'))
        envelope.element.remove(request);
    },
    BEFORE_CUTTING,
  );

  envelopes.on(
    'message',
    (envelope) => {
      const { id, signals, isVideo } = actions.get(envelope) ?? {};
      if (id === undefined) return;
      const { conversation, direction, message, ids, time } = envelope;
      if (signals) {
        const isToSelf = direction === 'out' && connection.jid.equals(conversation);
        for (const signal of signals)
          envelope.changes.push({
            kind: 'call-signal',
            conversation: isToSelf ? ANY_CALLER : conversation,
            target: id,
            direction,
            signal,
            at: time,
          });
        return;
      }
      // A call is never shown as encrypted, since unencrypted signals set its state. Its message id is not kept.
      envelope.changes = [
        ...envelope.changes.filter(({ kind }) => kind === 'decrypted'),
        {
          kind: 'call',
          conversation,
          from: envelope.sender,
          direction,
          type: 'chat',
          ids: { originId: id, stanzaId: ids.stanzaId },
          body: '',
          call: { isVideo, note: message.body?.trim().slice(0, LIMITS.captionLength) || undefined },
          sentAt: time,
          arrivedAt: envelope.arrivedAt,
          place: envelope.place,
          status: direction === 'in' ? 'delivered' : 'sent',
          old: envelope.source === 'old',
        },
      ];
    },
    STAGES.meaning,
  );
}

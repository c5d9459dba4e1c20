/** An error marks the message that it answers as failed (RFC 6120, section 8.3). */
import { instanceOf } from '../../handlers/guards';
import { dropOldest } from '../../model/drop-oldest';
import { t } from '../../model/l10n';
import { Jid } from '../../stanza/addresses/jid';
import { Message } from '../../stanza/message';
import type { StanzaError } from '../../stanza/stanza-error';
import { isFromTheOtherSide } from '../envelope';
import type { FeatureContext } from '../feature';
import type { Rooms } from '../rooms/rooms';
import { quoted, reasonOf } from '../server/refusals';

const MOST_RECENT = 1000;

function describeBounce(error: StanzaError | undefined, conversation: string): string | undefined {
  if (error?.condition !== 'service-unavailable') return error && reasonOf(error);
  // For a message, this condition nearly always means that the recipient does not exist.
  return error.text?.trim()
    ? t('{0} did not take it.', conversation) + quoted(error.text)
    : t('{0} does not exist, or takes no messages from you.', conversation);
}

export function bounces({ envelopes, connection, tell }: FeatureContext, rooms: Rooms): void {
  /** The recipients of the latest messages, by wire id. `leftAt` is set for messages from the outbox. */
  const recent = new Map<string, { to: Jid; leftAt?: number }>();

  function note(id: string | undefined, to: Jid | undefined, leftAt?: number): void {
    if (id === undefined || !to) return;
    recent.delete(id);
    recent.set(id, { to, leftAt });
    dropOldest(recent, MOST_RECENT);
  }
  envelopes.on('left', (item) => note(item.wireId, Jid.fromWire(item.conversation), Date.now()));
  envelopes.on('sendingNow', ({ id, to }) => note(id, to));

  /** A server on the way may answer in its own name, and a room under the user's nickname. */
  function mayAnswerFor(from: Jid | undefined, to: Jid): boolean {
    const own = connection.jid;
    const names = [own, own.domain, to.domain, rooms.get(to.toString())?.at(), to.bare];
    return !from || names.some((name) => from.equals(name));
  }

  connection.stanzas.before([instanceOf(Message), { isError: true }], (message) => {
    const { id, from, error } = message;
    if (message.attr('from') !== undefined && !from) return;
    if (id) {
      const to = recent.get(id)?.to;
      if (to && mayAnswerFor(from, to)) message.from = to;
      return;
    }
    // Without an id, it is unknown which message the error refers to.
    const since = Date.now() - connection.deadlineMs;
    const last = [...recent.values()].findLast(
      ({ to, leftAt = 0 }) => leftAt > since && (mayAnswerFor(from, to) || to.equals(from?.bare)),
    );
    if (!last) return;
    last.leftAt = undefined;
    const reason = error ? reasonOf(error) : '';
    tell(t('Something that you sent to {0} was refused. {1}', last.to.toString(), reason));
  });

  envelopes.on('message', [({ message }) => message.isError, isFromTheOtherSide], (envelope) => {
    const { conversation, ids, message, place } = envelope;
    if (ids.id === undefined) return;
    envelope.changes.push({
      kind: 'status',
      conversation,
      target: ids.id,
      status: 'failed',
      failure: describeBounce(message.error, conversation),
      place,
    });
  });
}

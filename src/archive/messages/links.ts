import type { MessageReference } from '../../model/messages/link';
import type { Reader } from '../edit';
import type { MessageRow } from './rows';

/** The message that a link names. Senders may reuse an id, so the one nearest in time is taken. */
export function findLinked(
  { catalogue }: Reader,
  conversation: string,
  { id, sentAt }: MessageReference,
): MessageRow | undefined {
  const distance = (row: MessageRow): number =>
    // Another sender could copy a stanza id into an id of their own.
    row.stanza_id === id ? -1 : Math.abs(row.sent_at - sentAt);
  return catalogue
    .candidates(conversation, id)
    .filter((row) => [row.stanza_id, row.origin_id, row.wire_id].includes(id))
    .sort((a, b) => distance(a) - distance(b))[0];
}
